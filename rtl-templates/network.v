// Module {{ report.module }}, written by gos. Change the PIA source, not this file.
//
// A network of processes. Each input and output is AXI-Stream, and each tdata holds its first field in its lowest bits.
// The reset is synchronous: one cycle of aresetn low empties the buffers and starts every process afresh.
{%- for setting in report.settings %}
//   setting {{ setting.port }}: {{ setting.ty }}, a plain port that is held steady
{%- endfor %}
{%- for stream in report.streams %}
//   {{ stream.kind }} {{ stream.name }}: {{ stream.ty }}{% if let Some(summary) = stream.summary() %}, {{ summary }}{% endif %}
{%- endfor %}
{%- for process in report.processes %}
//   process {{ process.name }}: {{ self::inert(process.summary().as_str()) }}
{%- endfor %}

{% include "timeless.v" %}

module {{ report.module }} (
{%- for port in ports %}
  {{ port }}{% if !loop.last %},{% endif %}
{%- endfor %}
);
{%- for line in lines %}
{% if !line.is_empty() %}  {{ line }}{% endif %}
{%- endfor %}
endmodule
{%- for module in modules %}

{{ module.trim_end() }}
{%- endfor %}
