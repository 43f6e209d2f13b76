// Only a wire. It stops synthesis from merging the adders or multiplexers on its two sides into larger logic.
(* keep_hierarchy = "yes" *)
module {{ name }} #(parameter WIDTH = 1) (
  input  wire [WIDTH-1:0] d,
  output wire [WIDTH-1:0] q
);
  assign q = d;
endmodule
