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
{%- else if buffer.storage == Storage::Registers %}
  // Each new item pushes the others along, so the count says where the oldest is.
  reg [{{ buffer.capacity * width - 1 }}:0] items;
  reg [{{ self.count_width() - 1 }}:0] count;
  assign room = {{ self.has_room() }};
  assign valid = count != 0;
  assign head =
{%- for place in 1..buffer.capacity %} count == {{ place }} ? items[{{ (place - 1) * width }} +: {{ width }}] :
    {% endfor %} items[{{ (buffer.capacity - 1) * width }} +: {{ width }}];
  always @(posedge clk) begin
    if (push) items <= {items[{{ (buffer.capacity - 1) * width - 1 }}:0], item};
    if (rst) count <= 0;
    else if (push != take) count <= count + {{ self.step() }};
  end
{%- else %}
{%- let top = self.address_width() - 1 %}
  (* ram_style = "{% if buffer.storage == Storage::Block %}block", no_rw_check, ramstyle = "no_rw_check"{% else %}distributed", ramstyle = "MLAB"{% endif %} *)
  reg {{ self.item() }}items [0:{{ buffer.capacity - 1 }}];
{%- if self.is_counted_by_pointers() %}
  // The pointers are at one place when it is empty and when it is full. Their top bits tell which.
  reg [{{ top + 1 }}:0] write_at, read_at;
  wire meet = write_at[{{ top }}:0] == read_at[{{ top }}:0];
  assign room = !meet || write_at[{{ top + 1 }}] == read_at[{{ top + 1 }}];
  assign valid = !meet || write_at[{{ top + 1 }}] != read_at[{{ top + 1 }}];
{%- else %}
  reg [{{ top }}:0] write_at, read_at;
  reg [{{ top + 1 }}:0] count;
  assign room = {{ self.has_room() }};
  always @(posedge clk)
    if (rst) count <= 0;
    else if (push != take) count <= count + {{ self.step() }};
{%- endif %}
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
{%- if !self.is_counted_by_pointers() %}
  assign valid = count != 0;
{%- endif %}
  assign head = items[read_at[{{ top }}:0]];
  wire reads = take;
{%- endif %}
  always @(posedge clk) begin
    if (push) items[write_at[{{ top }}:0]] <= item;
    if (rst) {write_at, read_at} <= 0;
    else begin
      if (push) write_at <= write_at + 1'b1;
      if (reads) read_at <= read_at + 1'b1;
    end
  end
{%- endif %}
{%- if let Some(monitors) = self.monitors() %}

{{ monitors }}
{%- endif %}
endmodule
