// Runs the pipeline at full rate from the iCEstick's 12 MHz clock, and holds each result on the LEDs.
module board (
  input wire clk,
  output reg [3:0] leds
);
  reg started = 1'b0;
  wire valid;
  wire [3:0] result;

  breathe pipeline (.clk(clk), .rst(!started), .in_valid(1'b1), .in_ready(), .out_valid(valid), .out(result));

  always @(posedge clk) begin
    started <= 1'b1;
    if (valid) leds <= result;
  end
endmodule
