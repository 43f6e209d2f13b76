// Module {{ part.module.name }}, written by gos. Change the PIA source, not this file.
//
// It is an extern for other designs, which import its signature. Its result is at `out` {{ part.module.latency }} cycles after a call.
{%- if let Some(interval) = part.module.interval %}
// A call starts when `go` is high, at least {{ interval }} cycles after the one before.
{%- endif %}
{%- if part.is_aligned %}
// The core starts a run only once in that many cycles, so the inputs and the result are held for as long.
{%- endif %}

{% include "timeless.v" %}

module {{ part.module.name }} (
{%- for port in ports %}
  {{ port }}{% if !loop.last %},{% endif %}
{%- endfor %}
);
{%- for statement in statements %}
  {{ statement }}
{%- endfor %}
endmodule
