// The words of {{ self.title() }}. A word comes a cycle after its address
{%- if ram.reads_during_write %}, as it was before that cycle's write
{%- else if ram.is_writable %}. No read needs a word in the cycle that writes it{% endif %}.
module {{ name }} (
  input  wire clk,
  input  wire {{ self.address() }}address,
{%- if ram.is_writable %}
  input  wire write,
  input  wire {{ self.address() }}write_address,
  input  wire {{ self.word() }}write_word,
{%- endif %}
  output reg  {{ self.word() }}word
);
  (* {% if ram.is_writable %}ram_style{% else %}rom_style{% endif %} = "block"{% if ram.is_writable && !ram.reads_during_write %}, no_rw_check, ramstyle = "no_rw_check"{% endif %} *)
  reg {{ self.word() }}words [0:{{ memory.depth - 1 }}];
  always @(posedge clk) begin
    word <= words[address];
{%- if ram.is_writable %}
    if (write) words[write_address] <= write_word;
{%- endif %}
  end
{% for word in self.contents() %}
  initial words[{{ loop.index0 }}] = {{ word }};
{%- endfor %}
{%- if memory.contents.len() < memory.depth as usize %}
  genvar first;
  generate
    for (first = {{ memory.contents.len() }}; first < {{ memory.depth }}; first = first + {{ self.block() }}) begin : clear
      integer at;
      initial for (at = first; at < first + {{ self.block() }} && at < {{ memory.depth }}; at = at + 1) words[at] = {{ self.zero() }};
    end
  endgenerate
{%- endif %}
endmodule
