{#- Clocks the test bench in Icarus Verilog. -#}
`timescale 1ns / 1ps
module {{ top }}_clock;
  reg clk = 0;
  always #5 clk = !clk;
  {{ top }} bench(clk);
{%- if waveform %}
  initial begin
    $dumpfile("waveform.vcd");
    $dumpvars(0, bench.dut);
  end
{%- endif %}
endmodule
