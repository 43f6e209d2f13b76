{%- let input_bits = inputs.stream_width() -%}
// The pipeline never stalls, so a run needs a credit to enter: a place in the queue for its result.
module {{ report.module }} (
  input  wire aclk,
  input  wire aresetn,
{%- for setting in report.settings %}
  input  wire {{ self::range(*setting.width) }}{{ setting.port }},
{%- endfor %}
  input  wire s_axis_tvalid,
  output wire s_axis_tready,
  input  wire [{{ input_bits - 1 }}:0] s_axis_tdata,
  input  wire s_axis_tlast,
  output wire m_axis_tvalid,
  input  wire m_axis_tready,
  output wire [{{ outputs.stream_width() - 1 }}:0] m_axis_tdata,
  output wire m_axis_tlast
);
  wire core_ready, core_valid;
{%- if outputs.width > 0 %}
  wire {{ self::range(*outputs.width) }}core_result;
{%- endif %}
  wire s_transfer = s_axis_tvalid && s_axis_tready;
  wire m_transfer = m_axis_tvalid && m_axis_tready;
  {{ core }} {{ label }} (
      .clk(aclk), .rst(!aresetn), .in_valid(s_transfer), .in_ready(core_ready), .out_valid(core_valid)
{%- for setting in report.settings %}, .{{ setting.port }}({{ setting.port }}){% endfor %}
{%- if inputs.width + outputs.width > 0 %},
      {{ self.data_ports() }}
{%- endif %});

  reg {{ self.count_range() }}credits_left, queued_count;
  reg [{{ queue.width() - 1 }}:0] issue_at, send_at;
  always @(posedge aclk)
    if (!aresetn) begin
      credits_left <= {{ self.count(*queue.0) }};
      queued_count <= 0;
      issue_at <= 0;
      send_at <= 0;
    end else begin
      if (s_transfer != m_transfer) credits_left <= credits_left + (m_transfer ? {{ self.count(1) }} : -{{ self.count(1) }});
      if (core_valid != m_transfer) queued_count <= queued_count + (m_transfer ? -{{ self.count(1) }} : {{ self.count(1) }});
      if (s_transfer) issue_at <= {{ queue.next("issue_at") }};
      if (m_transfer) send_at <= {{ queue.next("send_at") }};
    end
  assign s_axis_tready = core_ready && credits_left != 0;
  assign m_axis_tvalid = aresetn && queued_count != 0;

  // A run's tlast goes straight to the place that its result will take.
  reg queued_lasts [0:{{ queue.0 - 1 }}];
  always @(posedge aclk) if (s_transfer) queued_lasts[issue_at] <= s_axis_tlast;
  assign m_axis_tlast = queued_lasts[send_at];
{% if outputs.width > 0 %}
  reg {{ self::range(*outputs.width) }}queued_results [0:{{ queue.0 - 1 }}];
  reg [{{ queue.width() - 1 }}:0] result_at;
  always @(posedge aclk) if (core_valid) queued_results[result_at] <= core_result;
  always @(posedge aclk)
    if (!aresetn) result_at <= 0;
    else if (core_valid) result_at <= {{ queue.next("result_at") }};
  assign m_axis_tdata = {{ self.padded_result() }};
{%- else %}
  assign m_axis_tdata = 0;
{%- endif %}
{%- if input_bits > inputs.width %}
  wire unused_padding = &s_axis_tdata[{{ input_bits - 1 }}:{{ inputs.width }}];
{%- endif %}
endmodule
