// {{ line.depth }} registers in a row, in {{ line.medium }}. Only the last is made of flip-flops.
module {{ name }} (
  input  wire clk,
{%- if line.has_counter() %}
  input  wire rst,
{%- endif %}
  input  wire shift,
  input  wire {{ self.word() }}d,
  output reg  {{ self.word() }}q
);
{%- if self.is_in_block() %}
  // A word is read one shift before it is needed, and so never where one is written.
  reg {{ self.pointer() }}place, ahead;
  always @(posedge clk)
    if (rst) {place, ahead} <= { {{- self.place(0) }}, {{ self.place(1) -}} };
    else if (shift) {place, ahead} <= {ahead, {{ self.ring().next("ahead") -}} };
  (* ram_style = "block", no_rw_check, ramstyle = "no_rw_check" *)
  reg {{ self.word() }}words [0:{{ line.depth - 2 }}];
  reg {{ self.word() }}word;
  always @(posedge clk) if (shift) begin
    word <= words[ahead];
    words[place] <= d;
  end
{%- else %}
{%- if line.has_counter() %}
  reg {{ self.pointer() }}place;
  always @(posedge clk) if (rst) place <= {{ self.place(0) }}; else if (shift) place <= {{ self.ring().next("place") }};
{%- endif %}
{%- if self.is_in_shift_cells() %}
  reg [{{ self.bits() - 1 }}:0] stages;
  always @(posedge clk) if (shift) stages <= {{ self.shifted() }};
{%- else %}
  (* ram_style = "distributed", ramstyle = "MLAB" *)
  reg {{ self.word() }}words [0:{{ line.depth - 2 }}];
  always @(posedge clk) if (shift) words[place] <= d;
{%- endif %}
{%- endif %}
{%- if line.resets.is_empty() %}
  always @(posedge clk) if (shift) q <= {{ self.oldest() }};
{%- else %}
  // A reset clears no word. The old ones are passed over, until the first new one arrives.
  reg is_full;
  always @(posedge clk) if (rst) is_full <= 1'b0; else if (shift && place == {{ self.place(line.depth - 2) }}) is_full <= 1'b1;
{%- if line.resets.len() == 1 %}
  always @(posedge clk) if (rst) q <= {{ self.reset(0) }}; else if (shift && is_full) q <= {{ self.oldest() }};
{%- else %}
  reg {{ self.word() }}resets [0:{{ line.depth - 2 }}];
{{ self.reset_table() }}  reg {{ self.word() }}reset_word;
  always @(posedge clk) if (rst) reset_word <= {{ self.reset(1) }}; else if (shift) reset_word <= resets[ahead];
  always @(posedge clk) if (rst) q <= {{ self.reset(0) }}; else if (shift) q <= is_full ? word : reset_word;
{%- endif %}
{%- endif %}
endmodule
