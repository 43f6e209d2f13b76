// One of four, in two 4-input lookup tables for each bit. The first gives a or b, or else passes on `low`.
(* keep_hierarchy = "yes" *)
module {{ name }} #(parameter WIDTH = 1) (
  input  wire low, high,
  input  wire [WIDTH-1:0] a, b, c, d,
  output reg  [WIDTH-1:0] chosen
);
  // In an always block Icarus works on whole words, and not bit by bit.
  reg [WIDTH-1:0] looked_up;
  wire [WIDTH-1:0] first;
  always @* looked_up = high ? {WIDTH{low}} : low ? b : a;
  {{ keep }} #(WIDTH) u_first (.d(looked_up), .q(first));
  always @* chosen = high ? first & d | ~first & c : first;
endmodule
