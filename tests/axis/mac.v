// a * b + c, three cycles later.
module mac(input wire clk, input wire [7:0] a, input wire [7:0] b, input wire [11:0] c, output reg [11:0] out);
  reg [11:0] product, addend, sum;
  always @(posedge clk) begin
    product <= {4'd0, a} * {4'd0, b};
    addend <= c;
    sum <= product + addend;
    out <= sum;
  end
endmodule
