`timescale 1ns / 1ps

// Offers random samples, and compares each result with the mean of the last four.
module average_bench;
  localparam SAMPLES = 100;

  reg clk = 0, rst = 1;
  always #5 clk = !clk;

  reg [7:0] sample = 0;
  wire in_ready, out_valid;
  wire [7:0] out;
  average dut (.clk(clk), .rst(rst), .in_valid(1'b1), .in_ready(in_ready), .sample(sample),
               .out_valid(out_valid), .out(out));

  reg [7:0] last1 = 0, last2 = 0, last3 = 0;
  reg [7:0] expected [0:SAMPLES-1];
  integer sent = 0, checked = 0;

  always @(posedge clk) begin
    rst <= 0;
    if (in_ready && sent < SAMPLES) begin
      expected[sent] <= (sample + last1 + last2 + last3) / 4;
      {last3, last2, last1} <= {last2, last1, sample};
      sample <= $random;
      sent <= sent + 1;
    end
    if (checked == SAMPLES) begin
      $display("%0d averages are right", checked);
      $finish;
    end else if (!rst && out_valid) begin
      if (out !== expected[checked]) $fatal(1, "average %0d is %0d, not %0d", checked, out, expected[checked]);
      checked <= checked + 1;
    end
  end

  initial #100_000 $fatal(1, "only %0d averages came", checked);
endmodule
