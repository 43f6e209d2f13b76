{%- let inputs = subject.input_bits as u64 %}
{%- let outputs = subject.output_bits as u64 %}
{%- macro drive(side, name) %}
// Offers run n at the nth chance if bit n of `pattern` is set, and noise between chances. Keeps the results.
module {{ name }} (
  input wire clk,
  input wire [31:0] cycle,
  input wire [{{ runs - 1 }}:0] pattern,
  input wire [{{ runs * inputs - 1 }}:0] rows,
  input wire [{{ inputs - 1 }}:0] noise,
  output wire in_valid,
  output reg [{{ inputs - 1 }}:0] data,
  output reg [{{ runs - 1 }}:0] answered,
  output reg [{{ runs * outputs - 1 }}:0] results
);
  wire out_valid;
  wire [{{ outputs - 1 }}:0] result{% if side.report.outputs.is_empty() %} = 0{% endif %};
  reg offered;
  assign in_valid = offered;
  {{ side.report.module }} build (.clk(clk), .rst(cycle == 0), .in_valid(in_valid), .in_ready(), .out_valid(out_valid){{ side.connections }});
  always @* begin
    {offered, data} = {1'b0, noise};
{%- for run in 0..runs %}
    if (cycle == {{ 1 + run * side.report.ii }}) {offered, data} = {pattern[{{ run }}], rows[{{ run * inputs }} +: {{ inputs }}]};
{%- endfor %}
  end
{%- for run in 0..runs %}
  always @(posedge clk) if (cycle == {{ 1 + run * side.report.ii + side.report.latency }})
    {answered[{{ run }}], results[{{ run * outputs }} +: {{ outputs }}]} <= {out_valid, result};
{%- endfor %}
endmodule
{%- endmacro %}
{%- call drive(subject, "gos_subject_driver") %}{% endcall %}
{%- call drive(reference, "gos_reference_driver") %}{% endcall %}

module gos_claim (
  input wire clk,
  input wire [{{ runs - 1 }}:0] pattern,  // tied to each constant in turn
  input wire [{{ inputs - 1 }}:0] noise
);
  reg [31:0] cycle = 0;
  always @(posedge clk) cycle <= cycle + 1;
  (* anyconst *) reg [{{ runs * inputs - 1 }}:0] rows;
  (* keep *) wire rst = cycle == 0;
  (* keep *) wire in_valid;
  (* keep *) wire [{{ inputs - 1 }}:0] data;
  wire [{{ runs - 1 }}:0] answered, expected_answered;
  wire [{{ runs * outputs - 1 }}:0] results, expected;
  gos_subject_driver subject (clk, cycle, pattern, rows, noise, in_valid, data, answered, results);
  gos_reference_driver reference (clk, cycle, pattern, rows, noise, , , expected_answered, expected);

  always @* if (cycle == {{ last_cycle }}) begin
    assert (answered == pattern && expected_answered == pattern);  // fault: a run has no result, or a bubble has one
{%- for run in 0..runs %}
    assert (!pattern[{{ run }}] || results[{{ run * outputs }} +: {{ outputs }}] == expected[{{ run * outputs }} +: {{ outputs }}]);  // fault: the result of the run accepted in cycle {{ 1 + run * subject.report.ii }} differs from that of the plain build
{%- endfor %}
  end
endmodule
