// One of four, in two 4-input lookup tables for each bit. The first gives a or b, or else passes on `low`.
(* keep_hierarchy = "yes" *)
module {{ name }} #(parameter WIDTH = 1) (
  input  wire low, high,
  input  wire [WIDTH-1:0] a, b, c, d,
  output wire [WIDTH-1:0] chosen
);
  wire [WIDTH-1:0] first;
  {{ keep }} #(WIDTH) u_first (.d(high ? {WIDTH{low}} : low ? b : a), .q(first));
  assign chosen = high ? first & d | ~first & c : first;
endmodule
