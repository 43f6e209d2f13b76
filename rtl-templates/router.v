{%- let clients = router.clients -%}
// A delta router for {{ clients }} clients. Bit n of `question` says that client n starts a call, and bit n of
// turn_k that the call of client n has reached the port k cycles later.
module {{ name }} (
  input  wire clk,
  input  wire rst,
  input  wire [{{ clients - 1 }}:0] question,
  output wire [{{ clients * router.ports.len() as u32 - 1 }}:0] turn
);
{%- if wait > 0 %}
  // The shared circuit's own pulse: bit k says that a call started k + 1 cycles ago.
  wire asked = |question;
  reg {{ self::range(*wait) }}started;
  always @(posedge clk) started <= rst ? 0 : {{ self.next_started() }};

  // Each question queues the number of its client.
  wire [{{ tag_width - 1 }}:0] tag = {{ self.tag() }};
{%- if router.depth == 1 %}
  reg [{{ tag_width - 1 }}:0] queued;
  always @(posedge clk) if (asked) queued <= tag;
{%- else %}
  reg [{{ tag_width - 1 }}:0] queued [0:{{ router.depth - 1 }}];
  reg [{{ queue.width() - 1 }}:0] tail;
  always @(posedge clk) if (asked) queued[tail] <= tag;
  always @(posedge clk) if (rst) tail <= 0; else if (asked) tail <= {{ queue.next("tail") }};
{%- endif %}
{% endif %}
{%- for port in router.ports %}
  reg [{{ clients - 1 }}:0] turn_{{ port }};
{%- if *port == 1 %}
  always @(posedge clk) turn_1 <= rst ? 0 : question;
{%- else %}
{%- let due = self.due(port) %}
{%- if router.depth == 1 %}
  always @(posedge clk) turn_{{ port }} <= rst || !{{ due }} ? 0 : {{ clients }}'d1 << queued;
{%- else %}
{%- let head = format!("head_{}", port) %}
  reg [{{ queue.width() - 1 }}:0] {{ head }};
  always @(posedge clk) if (rst) {{ head }} <= 0; else if ({{ due }}) {{ head }} <= {{ queue.next(head) }};
  always @(posedge clk) turn_{{ port }} <= rst || !{{ due }} ? 0 : {{ clients }}'d1 << queued[{{ head }}];
{%- endif %}
{%- endif %}
{% endfor %}
  assign turn = {{ self.turns() }};
{%- if let Some(monitors) = monitors %}

{{ monitors }}
{%- endif %}
endmodule
