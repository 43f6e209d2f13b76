module slow (input clk, input rst, input go, input [7:0] a, output reg [7:0] out);
  reg [7:0] held;
  always @(posedge clk) begin
    if (rst) held <= 8'd0;
    else if (go) held <= a;
    out <= held + 8'd7;
  end
endmodule
