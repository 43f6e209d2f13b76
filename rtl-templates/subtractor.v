// A difference, and whether it is not negative, from one carry chain. Yosys 0.23 sorts the operands of a comparison
// by their number of pieces, and in the other order adds a test for equality. So the subtrahend comes in two.
(* keep_hierarchy *)
module {{ name }} #(parameter WIDTH = 2) (
  input  wire [WIDTH-1:0] minuend,
  input  wire [WIDTH-1:1] subtrahend,
  input  wire subtrahend_lsb,
  output wire [WIDTH-1:0] difference,
  output wire fits
);
  assign difference = minuend - {subtrahend, subtrahend_lsb};
  assign fits = !(minuend < {subtrahend, subtrahend_lsb});
endmodule
