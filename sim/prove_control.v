// Offers runs and resets at will. The design's own monitors assert the rest.
module gos_claim (
  input wire clk,
  input wire reset,
  input wire in_valid,
  input wire [{{ subject.input_bits - 1 }}:0] data,
  input wire [{{ settings.vector_width() - 1 }}:0] fresh_settings
);
{% include "prove_outside.v" %}
  wire in_ready, out_valid;
  wire [{{ subject.output_bits - 1 }}:0] result;
  {{ subject.report.module }} subject (.clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .out_valid(out_valid){{ subject.connections }});
  always @* assert (!rst || !in_ready);  // fault: in_ready is high in reset
{%- if subject.report.loops.is_empty() %}

  // Bit n says that a run was accepted n + 1 cycles ago.
  reg [{{ subject.report.latency - 1 }}:0] accepted;
  always @(posedge clk) accepted <= rst ? 0 : accepted << 1 | (in_valid && in_ready);
  always @* if (!rst) begin
    assert (out_valid == accepted[{{ subject.report.latency - 1 }}]);  // fault: out_valid does not keep its latency
  end
{%- endif %}
endmodule
