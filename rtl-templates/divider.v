{#- For a circuit that a caller of the library builds without `split::run`, which leaves no division. -#}
// Long division, in place of `/` and `%`: those leave a zero divisor undefined, and simulators get wide ones wrong.
// The quotient rounds toward zero, and the remainder has the sign of a. By zero they are all ones, and a.
module {{ name }} #(parameter WIDTH = 1, parameter [0:0] SIGNED = 1'b0, parameter [0:0] REMAINDER = 1'b0) (
  input  wire [WIDTH-1:0] a, b,
  output wire [WIDTH-1:0] result
);
  function [WIDTH-1:0] long_division(input [WIDTH-1:0] dividend, input [WIDTH-1:0] divisor);
    reg [WIDTH-1:0] quotient;
    reg [WIDTH:0] rest, trial;
    integer at;
    begin
      rest = 0;
      for (at = WIDTH - 1; at >= 0; at = at - 1) begin
        rest = {rest[WIDTH-1:0], dividend[at]};
        trial = rest - {1'b0, divisor};
        quotient[at] = !trial[WIDTH];
        rest = trial[WIDTH] ? rest : trial;
      end
      long_division = REMAINDER ? rest[WIDTH-1:0] : quotient;
    end
  endfunction

  wire a_negative = SIGNED && a[WIDTH-1];
  wire b_negative = SIGNED && b[WIDTH-1];
  wire [WIDTH-1:0] magnitude = long_division(a_negative ? -a : a, b_negative ? -b : b);
  wire negative = REMAINDER ? a_negative : a_negative != b_negative && |b;
  assign result = negative ? -magnitude : magnitude;
endmodule
