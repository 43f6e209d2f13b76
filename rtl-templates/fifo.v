// A queue of capacity {{ buffer.capacity }} in {{ buffer.storage.words() }}. It has room below {{ buffer.threshold }}
{%- if buffer.threshold < buffer.capacity %}; the rest is for items that are then on their way{% endif %}.
module {{ name }} (
  input  wire clk,
  input  wire rst,
  output wire room,
  input  wire push,
  input  wire {{ self.item() }}item,
{%- if buffer.capacity <= 2 || buffer.storage == Storage::Block %}
  output reg  valid,
  output reg  {{ self.item() }}head,
{%- else %}
  output wire valid,
  output wire {{ self.item() }}head,
{%- endif %}
  input  wire take
);
{%- if buffer.capacity == 1 %}
  assign room = !valid;
  always @(posedge clk) begin
    if (!valid) head <= item;
    if (rst) valid <= 1'b0;
    else valid <= push || valid && !take;
  end
{%- else if buffer.capacity == 2 %}
  reg has_spare;
  reg {{ self.item() }}spare;
  wire stays = valid && !take;
  assign room = !{% if buffer.threshold == 1 %}valid{% else %}has_spare{% endif %};
  always @(posedge clk) begin
    if (!has_spare) spare <= item;
    if (!stays) head <= has_spare ? spare : item;
    if (rst) {valid, has_spare} <= 2'b0;
    else {valid, has_spare} <= {stays || has_spare || push, stays && (has_spare || push)};
  end
{%- else %}
  (* ram_style = "{% match buffer.storage %}{% when Storage::Registers %}registers"{% when Storage::Distributed %}distributed"{% when Storage::Block %}block", no_rw_check{% endmatch %} *)
  reg {{ self.item() }}items [0:{{ buffer.capacity - 1 }}];
  reg [{{ self.ring().width() - 1 }}:0] write_at, read_at;
  reg [{{ self.count_width() - 1 }}:0] count;
  assign room = {{ self.has_room() }};
{%- if buffer.storage == Storage::Block %}
  // An item goes from the RAM's own register into `head`, since that one comes late in the cycle.
  reg has_word;
  reg {{ self.item() }}word;
  wire moves_up = !valid || take;
  wire reads = write_at != read_at && (moves_up || !has_word);
  always @(posedge clk) begin
    if (reads) word <= items[read_at];
    if (moves_up) head <= word;
    if (rst) {valid, has_word} <= 2'b0;
    else {valid, has_word} <= {has_word || !moves_up, reads || has_word && !moves_up};
  end
{%- else %}
  wire reads = take;
  assign valid = count != 0;
  assign head = items[read_at];
{%- endif %}
  always @(posedge clk) begin
    if (push) items[write_at] <= item;
    if (rst) begin
      write_at <= 0;
      read_at <= 0;
      count <= 0;
    end else begin
      if (push) write_at <= {{ self.next("write_at") }};
      if (reads) read_at <= {{ self.next("read_at") }};
      if (push != take) count <= count + {{ "{" }}{{ "{" }}{{ self.count_width() - 1 }}{take}}, 1'b1};
    end
  end
{%- endif %}
{%- if let Some(monitors) = self.monitors() %}

{{ monitors }}
{%- endif %}
endmodule
