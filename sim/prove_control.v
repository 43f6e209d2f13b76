// Offers runs and resets at will. The design's own monitors assert the rest.
module gos_claim (
  input wire clk,
  input wire reset,
  input wire in_valid,
  input wire [{{ subject.input_bits - 1 }}:0] data
);
  reg started = 1'b0;
  always @(posedge clk) started <= 1'b1;
  (* keep *) wire rst = reset || !started;
  wire in_ready, out_valid;
  wire [{{ subject.output_bits - 1 }}:0] result;
  {{ subject.report.module }} subject (.clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .out_valid(out_valid){{ subject.connections }});
{%- if subject.report.loops.is_empty() %}

  // Bit n says that a run was accepted n + 1 cycles ago.
  reg [{{ subject.report.latency - 1 }}:0] accepted;
  always @(posedge clk) accepted <= rst ? 0 : accepted << 1 | (in_valid && in_ready);
  always @* if (!rst) begin
    assert (out_valid == accepted[{{ subject.report.latency - 1 }}]);  // fault: out_valid does not keep its latency
  end
{%- endif %}
endmodule
