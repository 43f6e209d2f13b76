module late_increment(input wire clk, input wire [7:0] x, output wire [7:0] out);
  reg [47:0] line;
  always @(posedge clk) line <= {line[39:0], x + 8'd1};
  assign out = line[47:40];
endmodule
