{%- if is_process -%}
// A process. Each transition starts only if its items are there and its buffers have room, and then never stalls.
// Its least II is {{ report.ii }}.
{%- if let Some(limit) = report.limit %} That is set by {{ self::inert(limit) }}.{% endif %}
{%- else -%}
// Module {{ report.module }}, written by gos. Change the PIA source, not this file.
//
{%- if report.timing == Timing::Variable %}
// A run takes the time of its iterations, and results come in order. The least II is {{ report.ii }}, and the least latency {{ report.latency }}.
{%- else %}
// II {{ report.ii }}, latency {{ report.latency }}.
{%- if let Some(limit) = report.limit %} The II is set by {{ self::inert(limit) }}.{% endif %}
{%- endif %}
{%- if adapter.is_some() %}
// Both sides are AXI-Stream, which adds a cycle. Each tdata holds these, the first in its lowest bits.
{%- else %}
// A run is accepted when in_valid and in_ready are high, and its result is there when out_valid is.
// The reset is synchronous: one cycle of rst drops the runs in flight.
{%- endif %}
{%- for input in report.inputs %}
//   input  {{ input.port }}: {{ input.ty }}
{%- endfor %}
{%- for output in report.outputs %}
//   output {{ output.port }}: {{ output.ty }}
{%- endfor %}
{%- for setting in report.settings %}
//   setting {{ setting.port }}: {{ setting.ty }}, a plain port that is held steady
{%- endfor %}
{%- endif %}
{%- for each in report.loops %}
//   loop   {{ each.kind }} in line {{ each.line }}: {{ self::inert(each.summary().as_str()) }}
{%- endfor %}
{%- for shared in report.shared %}
//   shared {{ self::inert(shared.name) }}: {{ shared.cycles.len() }} calls through a delta router, latency {{ shared.latency }}
{%- if shared.latency == 0 %} (so the router needs no queue){% endif %}
{%- endfor %}
{%- if !is_process %}

{% include "timeless.v" %}
{%- endif %}
{% if let Some(adapter) = adapter %}
{{ adapter }}
{% endif %}
module {{ core }} (
  input  wire clk,
  input  wire rst
{%- if !is_process %},
  input  wire in_valid,
  output wire in_ready
{%- endif %}
{%- for input in report.inputs.iter().chain(report.settings.iter()) %},
  input  wire {{ self::range(*input.width) }}{{ input.port }}
{%- endfor %}
{%- if !is_process %},
  output wire out_valid
{%- endif %}
{%- for output in report.outputs %},
  output wire {{ self::range(*output.width) }}{{ output.port }}
{%- endfor %}
);
{{- body -}}
endmodule
{%- for helper in helpers %}

{{ helper }}
{%- endfor %}
