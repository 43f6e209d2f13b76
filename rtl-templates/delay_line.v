{%- if let Some(range) = range %}
  reg {{ range }}{{ register }};
{%- endif %}
  always @(posedge clk)
{%- if let Some(reset) = reset %} if ({{ resets }}) {{ register }} <= {{ reset }}; else{% endif %}
{%- if let Some(enable) = enable %} if ({{ enable }}){% endif %} {{ register }} <= {{ next }};
