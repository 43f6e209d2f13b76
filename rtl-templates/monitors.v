{#- Quartus defines only a macro of its own. -#}
`ifndef SYNTHESIS
`ifndef ALTERA_RESERVED_QIS
  // Monitors: from the first reset on, the trace of each port is a legal play.
  reg {{ armed }};
  initial {{ armed }} = 1'b0;
  always @(posedge clk) if (rst) {{ armed }} <= 1'b1;
{%- for line in reference %}
  {{ line }}
{%- endfor %}
{%- for assertion in assertions %}
  wire {{ assertion.wire }} = {{ assertion.holds }};
{%- endfor %}
`ifdef FORMAL
  always @* if ({{ armed }} && !rst) begin
{%- for assertion in assertions if assertion.provable %}
    assert ({{ assertion.wire }});  // fault: {{ assertion.comment() }}
{%- endfor %}
  end
`else
  always @(posedge clk) if ({{ armed }} && !rst) begin
{%- for assertion in assertions %}
    if ({{ assertion.wire }} !== 1'b1) begin
      $display("gos monitor: {{ assertion.message() }} (%m, time %0t)", $time);
      $finish;
    end
{%- endfor %}
  end
`endif
`endif
`endif
