// Any outside that keeps the rules of AXI-Stream, holds the settings steady, and resets at will.
module gos_claim (
  input wire clk,
  input wire reset,
{%- if choices > 0 %}
  input wire [{{ choices - 1 }}:0] choices,
{%- endif %}
{%- for stream in streams %}
{%- if stream.is_input %}
  input wire s{{ loop.index0 }}_offers,
  input wire [{{ stream.payload.width - 1 }}:0] s{{ loop.index0 }}_fresh,
{%- else %}
  input wire s{{ loop.index0 }}_tready,
{%- endif %}
{%- endfor %}
  input wire [{{ settings.vector_width() - 1 }}:0] fresh_settings
);
{% include "prove_outside.v" %}
{%- for stream in streams %}
{%- let s = "s{}"|format(loop.index0) %}

  // {{ stream.name }}
  (* keep *) wire {{ s }}_tvalid{% if stream.is_input %}, {{ s }}_tready{% endif %};
  (* keep *) wire [{{ stream.payload.width - 1 }}:0] {{ s }}_payload;
  reg {{ s }}_waited = 1'b0;
  reg [{{ stream.payload.width - 1 }}:0] {{ s }}_before = 0;
  always @(posedge clk) {{ s }}_waited <= !rst && {{ s }}_tvalid && !{{ s }}_tready;
  always @(posedge clk) {{ s }}_before <= {{ s }}_payload;
  wire {{ s }}_is_owed = {{ s }}_waited && !rst;
{%- if stream.is_input %}
  assign {{ s }}_tvalid = {{ s }}_is_owed || {{ s }}_offers;
  assign {{ s }}_payload = {{ s }}_is_owed ? {{ s }}_before : {{ s }}_fresh;
{%- endif %}
{%- if asserts_rules %}
  always @* begin
{%- if stream.is_input %}
    assert (!rst || !{{ s }}_tready);  // fault: {{ stream.name }}_tready is high in reset
{%- else %}
    assert (!rst || !{{ s }}_tvalid);  // fault: {{ stream.name }}_tvalid is high in reset
    assert (!{{ s }}_is_owed || {{ s }}_tvalid);  // fault: {{ stream.name }}_tvalid falls before the item is taken
    assert (!{{ s }}_is_owed || !{{ s }}_tvalid || {{ s }}_payload == {{ s }}_before);  // fault: the item on {{ stream.name }} changes before it is taken
{%- endif %}
  end
{%- endif %}
{%- endfor %}

  {{ module }} subject (.aclk(clk), .aresetn(!rst){{ self::connect(settings, "settings") }}
{%- for stream in streams %}
{%- let s = "s{}"|format(loop.index0) %},
      .{{ stream.name }}_tvalid({{ s }}_tvalid), .{{ stream.name }}_tready({{ s }}_tready){{ stream.connections(s.as_str()) }}
{%- endfor %});
{{ lemmas }}
endmodule
