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
{%- if !lanes.is_empty() %}
  input  wire [{{ lanes.len() - 1 }}:0] write_lanes,
{%- endif %}
{%- endif %}
  output reg  {{ self.word() }}word
);
  (* {% if ram.is_writable %}ram_style{% else %}rom_style{% endif %} = "block"{% if ram.is_writable && !ram.reads_during_write %}, no_rw_check, ramstyle = "no_rw_check"{% endif %} *)
  reg {{ self.word() }}words [0:{{ memory.depth - 1 }}];
  always @(posedge clk) begin
    word <= words[address];
{%- if ram.is_writable %}
{%- for bits in lanes %}
    if (write && write_lanes[{{ loop.index0 }}]) words[write_address]{{ bits }} <= write_word{{ bits }};
{%- else %}
    if (write) words[write_address] <= write_word;
{%- endfor %}
{%- endif %}
  end

{{ contents }}
