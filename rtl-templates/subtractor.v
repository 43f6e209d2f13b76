// A difference, and whether it is not negative. In this form and order, Yosys takes both from one carry chain.
(* keep_hierarchy *)
module {{ name }} #(parameter WIDTH = 1) (
  input  wire [WIDTH-1:0] subtrahend, minuend,
  output wire [WIDTH-1:0] difference,
  output wire fits
);
  assign difference = minuend - subtrahend;
  assign fits = !(minuend < subtrahend);
endmodule
