// Any pipeline for which the control claim holds: it is not ready in reset, and has no result without a run.
module {{ name }} (
  input wire clk,
  input wire rst,
  input wire in_valid,
  output wire in_ready,
{%- for input in report.inputs.iter().chain(report.settings.iter()) %}
  input wire [{{ input.width - 1 }}:0] {{ input.port }},
{%- endfor %}
{%- for output in report.outputs %}
  output wire [{{ output.width - 1 }}:0] {{ output.port }},
{%- endfor %}
  output wire out_valid
);
  // No port can have such names. The harness drives the first.
  wire [{{ report.output_bus().width + 1 }}:0] \any-choice ;
  wire \may-accept , \may-answer ;
  assign { {%- for output in report.outputs %}{{ output.port }}, {% endfor %}\may-accept , \may-answer } = \any-choice ;
  reg [{{ count_width }}:0] \runs-inside = 0;
  assign in_ready = !rst && \may-accept ;
  assign out_valid = \may-answer && (rst || \runs-inside != 0);
  always @(posedge clk) \runs-inside <= rst ? 0 : \runs-inside + (in_valid && in_ready) - out_valid;
endmodule
