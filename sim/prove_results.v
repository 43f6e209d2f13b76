{%- let inputs = subject.input_bits as u64 %}
{%- let outputs = subject.output_bits as u64 %}
{%- let settings = subject.settings.vector_width() %}
{%- macro drive(side, name) %}
// Offers row n at the nth chance if bit n of `pattern` is set, and noise between chances. Keeps the results in order.
module {{ name }} (
  input wire clk,
  input wire [31:0] cycle,
  input wire [{{ runs - 1 }}:0] pattern,
  input wire [{{ runs * inputs - 1 }}:0] rows,
  input wire [{{ inputs - 1 }}:0] noise,
  input wire [{{ settings - 1 }}:0] settings,
  output wire in_valid,
  output wire [{{ inputs - 1 }}:0] data,
  output reg [3:0] answered = 0,
  output reg [{{ runs * outputs - 1 }}:0] results
);
  wire in_ready, out_valid;
  wire [{{ outputs - 1 }}:0] result{% if side.report.outputs.is_empty() %} = 0{% endif %};
  {{ side.report.module }} build (.clk(clk), .rst(cycle == 0), .in_valid(in_valid), .in_ready(in_ready), .out_valid(out_valid){{ side.connections }});
  reg [3:0] chances = 0, accepted = 0;
  reg [{{ runs * 32 - 1 }}:0] due;
  wire is_chance = in_ready && chances < {{ runs }};
  wire [{{ runs - 1 }}:0] rest = pattern >> chances;
  wire [{{ runs * inputs - 1 }}:0] later_rows = rows >> chances * {{ inputs }};
  wire [{{ runs * 32 - 1 }}:0] later_due = due >> answered * 32;
  wire is_answer = out_valid && cycle != 0;
  assign in_valid = is_chance && rest[0];
  assign data = is_chance ? later_rows[{{ inputs - 1 }}:0] : noise;
  always @(posedge clk) begin
    chances <= chances + is_chance;
    accepted <= accepted + in_valid;
    answered <= answered + is_answer;
{%- for run in 0..runs %}
    if (in_valid && accepted == {{ run }}) due[{{ run * 32 }} +: 32] <= cycle + {{ side.report.latency }};
    if (is_answer && answered == {{ run }}) results[{{ run * outputs }} +: {{ outputs }}] <= result;
{%- endfor %}
  end
  always @* if (cycle != 0) begin
{%- if side.is_fixed() %}
    assert (out_valid == (answered < accepted && later_due[31:0] == cycle));  // fault: out_valid does not keep its latency
    assert (cycle != {{ last_cycle }} || chances == {{ runs }} && answered == accepted);  // fault: a run has no result
{%- else %}
    assert (!out_valid || answered < accepted && later_due[31:0] <= cycle);  // fault: out_valid comes before the least latency
{%- endif %}
  end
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
  (* anyconst *) reg [{{ settings - 1 }}:0] steady;
  (* keep *) wire [{{ settings - 1 }}:0] settings = steady;
  (* keep *) wire rst = cycle == 0;
  (* keep *) wire in_valid;
  (* keep *) wire [{{ inputs - 1 }}:0] data;
  wire [3:0] answered, expected_answered;
  wire [{{ runs * outputs - 1 }}:0] results, expected;
  gos_subject_driver subject (clk, cycle, pattern, rows, noise, settings, in_valid, data, answered, results);
  gos_reference_driver reference (clk, cycle, pattern, rows, noise, settings, , , expected_answered, expected);

  always @* if (cycle == {{ last_cycle }}) begin
{%- for run in 0..runs %}
    assert (answered <= {{ run }} || expected_answered <= {{ run }} || results[{{ run * outputs }} +: {{ outputs }}] == expected[{{ run * outputs }} +: {{ outputs }}]);  // fault: result {{ run + 1 }} differs from that of the plain build
{%- endfor %}
  end
endmodule
