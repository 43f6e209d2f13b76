// Asks for x in cycles 0 and 1, and reads it in cycles 1 and 2.
module add(input wire clk, input wire rst, input wire go, output wire x_go,
           input wire [7:0] x, output wire [7:0] out);
  reg asked;
  reg [7:0] first;
  assign x_go = go | asked;
  always @(posedge clk) begin
    asked <= go && !rst;
    first <= x;
  end
  assign out = first + x;
endmodule
