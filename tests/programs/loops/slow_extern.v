module halve(input clk, input rst, input go, input [7:0] a, output reg [7:0] out);
  reg [7:0] held;
  always @(posedge clk) begin
    if (go && !rst) held <= a;
    out <= held >> 1;
  end
endmodule
