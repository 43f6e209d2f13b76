{#- The test bench of `gos sim`. It plays a script and logs every handshake; `gos` judges the log. -#}
module {{ top }}(input wire clk);
  // A line of the script: wait for all results if `drain`, idle for `gap` cycles, then offer `row` or
  // reset. From its start the sink stalls for `stall` cycles, and then behaves as `sink` says.
  localparam OFFER = 0, RESET = 1, FINISH = 2;
  localparam EAGER = 0, RANDOM = 1, LAZY = 2;
  reg [31:0] action = RESET, drain = 0, gap = 0, stall = 0, sink = EAGER, last = 0;
  reg [{{ input_bits - 1 }}:0] row = 0;

  reg [63:0] cycle = 0, waited = 0, quiet = 0, in_flight = 0;
  reg [31:0] noise = {{ seed }};
  reg take = 1, held = 0;
  reg [{{ output_bits }}:0] shown;
  wire ready, out_valid, out_last;
  wire [{{ output_bits - 1 }}:0] result;

  wire due = drain == 0 && gap == 0;
  wire rst = due && action == RESET;
  // An offer during a reset must be ignored.
  wire valid = due && action != FINISH;
  wire accepted = valid && !rst && ready === 1'b1;
  wire delivered = !rst && out_valid !== 1'b0 && take;

  // Inputs that the design may not read are X, so that a stray read shows.
{%- if axis %}
  wire offered = valid && !rst;
  {{ module }} dut(
    .aclk(clk), .aresetn(!rst){{ settings }},
    .s_axis_tvalid(valid), .s_axis_tready(ready),
    .s_axis_tdata(offered ? row : {{ input_bits }}'bx), .s_axis_tlast(offered ? last[0] : 1'bx),
    .m_axis_tvalid(out_valid), .m_axis_tready(take), .m_axis_tdata(result), .m_axis_tlast(out_last));
{%- else %}
  wire [{{ input_bits - 1 }}:0] data = accepted ? row : {{ input_bits }}'bx;
  {{ module }} dut(
    .clk(clk), .rst(rst), .in_valid(valid), .in_ready(ready){{ settings }},
  {%- for field in inputs %}
    .{{ field.port }}(data[{{ field.low }} +: {{ field.width }}]),
  {%- endfor %}
  {%- for field in outputs %}
    .{{ field.port }}(result[{{ field.low }} +: {{ field.width }}]),
  {%- endfor %}
    .out_valid(out_valid));
  assign out_last = 0;
  {%- if outputs.is_empty() %}
  assign result = 0;
  {%- endif %}
{%- endif %}

  // Wide values go in and out in pieces, since Verilator limits the arguments of system tasks.
  localparam PIECE = {{ piece_bits }};
  reg [PIECE-1:0] piece;
  reg [{{ input_bits }}+PIECE-1:0] next_row;
  wire [{{ output_bits }}+PIECE-1:0] padded = result;
  reg [31:0] next_action, next_drain, next_gap, next_stall, next_sink, next_last;
  integer script, fields, at;
  initial script = 32'h8000_0000;  // standard input

  task load_line;
    begin
      fields = $fscanf(script, "%d %d %d %d %d %d",
                       next_action, next_drain, next_gap, next_stall, next_sink, next_last);
      for (at = 0; at < {{ input_bits }}; at = at + PIECE) begin
        fields = fields + $fscanf(script, "%h", piece);
        next_row[at +: PIECE] = piece;
      end
      // Unless something but $fscanf reads `script`, Verilator 5.006 loses its value.
      if (fields < 7 || script == 0) fault("the test bench cannot read its script");
      action <= next_action;
      drain <= next_drain;
      gap <= next_gap;
      if (next_stall != 0) stall <= next_stall;
      sink <= next_sink;
      last <= next_last;
      row <= next_row[{{ input_bits - 1 }}:0];
    end
  endtask

  task fault(input [8*64:1] rule);
    begin
      $display("@gos fault %0d %0s", cycle, rule);
      $finish;
    end
  endtask

  always @(posedge clk) begin
    if (rst) begin
      if (ready !== 1'b0) fault("the design is ready for input during reset");
      $display("@gos reset %0d", cycle);
    end else begin
      if (^{ready, out_valid} === 1'bx) fault("a handshake signal is X");
      if (held && !out_valid) fault("m_axis_tvalid fell before m_axis_tready rose");
      if (held && {out_last, result} !== shown) fault("the result changed during a stall");
      if (out_valid && in_flight == 0) fault("there is a result with no run in flight");
      if (quiet > 64'd{{ patience }}) fault("the design has stopped answering");
      if (accepted) $display("@gos in %0d %0d", cycle, waited);
      if (delivered) begin
        $write("@gos out %0d %b", cycle, out_last);
        for (at = 0; at < {{ output_bits }}; at = at + PIECE)
          if (^padded[at +: PIECE] === 1'bx) $write(" x");
          else $write(" %0h", padded[at +: PIECE]);
        $display;
      end
      if (due && action == FINISH) begin
        $display("@gos finish %0d", cycle);
        $finish;
      end
    end

    cycle <= cycle + 1;
    in_flight <= rst ? 0 : in_flight + accepted - delivered;
    waited <= valid && !rst && !accepted ? waited + 1 : 0;
    quiet <= rst || accepted || delivered || stall != 0 || drain == 0 && gap != 0 ? 0 : quiet + 1;
    held <= !rst && out_valid && !take;
    shown <= {out_last, result};
    noise <= noise * 1664525 + 1013904223;
    take <= stall == 0 && (sink == RANDOM ? noise[31] : sink == LAZY ? out_valid === 1'b1 && !take : 1'b1);
    if (stall != 0) stall <= stall - 1;
    if (drain != 0) drain <= in_flight != 0;
    else if (gap != 0) gap <= gap - 1;
    if (rst || accepted) load_line;
  end
endmodule
