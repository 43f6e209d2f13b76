{#- The test bench of `gos sim` for a network. It logs each item that comes out; `gos` judges the log. -#}
module {{ top }}(input wire clk);
  // The trial: whether streams stall, how many resets are to come, and whether to go on to the end after those.
  reg [31:0] stalls, resets, goes_on;
  integer trial, fields, at;
  reg rst = 1, has_started = 0;
  reg [63:0] cycle = 0, age = 0, quiet = 0, last_move = 0, reset_at = 0;
  reg [31:0] noise = {{ seed }};

  // Wide values go in and out in pieces, since Verilator limits the arguments of system tasks.
  localparam PIECE = {{ piece_bits }};
  reg [PIECE-1:0] piece;

  task fault(input integer stream, input [8*64:1] rule);
    begin
      $display("@gos fault %0d %0d %0s", cycle, stream, rule);
      $finish;
    end
  endtask

  // Whether one end of a stream is willing in this cycle. Its mood lasts for 32 cycles.
  function is_willing(input [31:0] mood, input [31:0] chance);
    case (stalls != 0 ? mood[31:29] : 3'd0)
      0, 1, 2: is_willing = 1;
      3, 4: is_willing = chance[31];
      5: is_willing = chance[31:30] != 0;
      6: is_willing = chance[31:29] == 0;
      default: is_willing = 0;
    endcase
  endfunction
{% for end in sources.iter().chain(sinks.iter()) %}
  reg [31:0] chance{{ end.number }} = {{ seed }} + 32'd2654435761 * {{ end.number + 1 }}, mood{{ end.number }} = 0;
  reg [63:0] moved{{ end.number }} = 0;
{%- endfor %}
{% for end in sources %}
  {%- let n = end.number %}
  // What the design may not read is X, so that a stray read shows. An offer during a reset must be ignored.
  reg valid{{ n }} = 1;
  reg [{{ end.bits }}+PIECE-1:0] next{{ n }};
  reg [{{ end.bits - 1 }}:0] item{{ n }};
  wire [{{ end.bits - 1 }}:0] word{{ n }} = valid{{ n }} && !rst ? item{{ n }} : {{ end.bits }}'bx;
  wire ready{{ n }};
  wire moves{{ n }} = !rst && valid{{ n }} && ready{{ n }} === 1'b1;
  wire has_more{{ n }} = moved{{ n }} + moves{{ n }} < 64'd{{ end.items }};
  integer file{{ n }} = 0;
{%- endfor %}
{%- for end in sinks %}
  {%- let n = end.number %}
  reg ready{{ n }} = 1, held{{ n }} = 0;
  reg [{{ end.bits - 1 }}:0] shown{{ n }};
  wire [{{ end.bits - 1 }}:0] word{{ n }};
  wire [{{ end.bits }}+PIECE-1:0] padded{{ n }} = word{{ n }};
  wire valid{{ n }};
  wire moves{{ n }} = !rst && valid{{ n }} === 1'b1 && ready{{ n }};
  wire is_owed{{ n }} = moved{{ n }} < 64'd{{ end.items }};
{%- endfor %}

  {{ report.module }} dut(
    .aclk(clk), .aresetn(!rst){{ settings }}
{%- for end in sources.iter().chain(sinks.iter()) %},
    {{ end.joints() }}
{%- endfor %});

  wire is_owed = 1'b0{% for end in sinks %} || is_owed{{ end.number }}{% endfor %};
  wire has_moved = 1'b0{% for end in sources %} || moves{{ end.number }}{% endfor %}
      {%- for end in sinks %} || moves{{ end.number }} && is_owed{{ end.number }}{% endfor %};
  wire is_held_up = 1'b0{% for end in sources %} || has_more{{ end.number }} && !valid{{ end.number }}{% endfor %}
      {%- for end in sinks %} || held{{ end.number }} && is_owed{{ end.number }}{% endfor %};
{%- if has_probes %}
{%- for stream in report.streams %}{% if stream.signals.is_empty() %}
  reg [63:0] moved{{ loop.index0 }} = 0, fill{{ loop.index0 }} = 0;
{%- endif %}{% endfor %}
{%- for process in report.processes %}
  reg [63:0] waiting{{ loop.index0 }} = 0, waited{{ loop.index0 }} = 0;
{%- endfor %}
{%- endif %}

  task finish;
    begin
{%- for stream in report.streams %}
{%- if !stream.signals.is_empty() %}
      $display("@gos stream %0d {{ loop.index0 }} %0d 0", last_move, moved{{ loop.index0 }});
{%- else if has_probes %}
      $display("@gos stream %0d {{ loop.index0 }} %0d %0d", last_move, moved{{ loop.index0 }}, fill{{ loop.index0 }});
{%- endif %}
{%- endfor %}
{%- for process in report.processes if has_probes %}
      $display("@gos process %0d {{ loop.index0 }} %0d", last_move, waited{{ loop.index0 }});
{%- endfor %}
      $display("@gos finish %0d", last_move);
      $finish;
    end
  endtask

  always @(posedge clk) begin
    if (!has_started) begin
      trial = $fopen("trial.txt", "r");
      // Unless something but $fscanf reads a file's number, Verilator 5.006 loses its value.
      if (trial == 0) fault(-1, "the test bench cannot open its trial");
      fields = $fscanf(trial, "%d %d %d", stalls, resets, goes_on);
    end
    if (rst) $display("@gos reset %0d", cycle);
{%- for end in sources.iter().chain(sinks.iter()) %}
    {%- let n = end.number %}
    chance{{ n }} <= chance{{ n }} * 1664525 + 1013904223;
    if (cycle % 32 == 0) mood{{ n }} <= chance{{ n }} * 32'd2246822519;
    moved{{ n }} <= rst ? 0 : moved{{ n }} + moves{{ n }};
{%- endfor %}
{%- for end in sources %}
    {%- let n = end.number %}

    if (rst && ready{{ n }} !== 1'b0) fault({{ n }}, "tready is high during a reset");
    if (^ready{{ n }} === 1'bx) fault({{ n }}, "tready is X");
    if (rst) begin
      if (file{{ n }} != 0) $fclose(file{{ n }});
      file{{ n }} = $fopen("input{{ n }}.txt", "r");
    end
    if (rst ? 64'd{{ end.items }} != 0 : moves{{ n }} && has_more{{ n }}) begin
      for (at = 0; at < {{ end.bits }}; at = at + PIECE) begin
        if (file{{ n }} == 0) fault({{ n }}, "the test bench cannot open the items");
        fields = $fscanf(file{{ n }}, "%h", piece);
        next{{ n }}[at +: PIECE] = piece;
      end
      item{{ n }} <= next{{ n }}[{{ end.bits - 1 }}:0];
    end
    if (rst) valid{{ n }} <= stalls == 0 && 64'd{{ end.items }} != 0;
    else if (moves{{ n }} || !valid{{ n }}) valid{{ n }} <= has_more{{ n }} && is_willing(mood{{ n }}, chance{{ n }});
{%- endfor %}
{%- for end in sinks %}
    {%- let n = end.number %}

    if (rst && valid{{ n }} !== 1'b0) fault({{ n }}, "tvalid is high during a reset");
    if (^valid{{ n }} === 1'bx) fault({{ n }}, "tvalid is X");
    if (!rst && held{{ n }} && !valid{{ n }}) fault({{ n }}, "tvalid fell before tready rose");
    if (!rst && held{{ n }} && word{{ n }} !== shown{{ n }}) fault({{ n }}, "the item changed during a stall");
    if (moves{{ n }}) begin
      $write("@gos out %0d {{ n }}", cycle);
      for (at = 0; at < {{ end.bits }}; at = at + PIECE)
        if (^padded{{ n }}[at +: PIECE] === 1'bx) $write(" x");
        else $write(" %0h", padded{{ n }}[at +: PIECE]);
      $display;
    end
    held{{ n }} <= !rst && valid{{ n }} && !ready{{ n }};
    shown{{ n }} <= word{{ n }};
    // In some moods the sink waits until it has seen tvalid.
    ready{{ n }} <= is_willing(mood{{ n }}, chance{{ n }}) && (stalls == 0 || mood{{ n }}[28:27] != 0 || valid{{ n }} === 1'b1 && !ready{{ n }});
{%- endfor %}
{%- if has_probes %}

    if (!rst) begin
{%- for stream in report.streams %}{% if stream.signals.is_empty() %}
      if (dut.{{ stream.instance }}.push) moved{{ loop.index0 }} <= moved{{ loop.index0 }} + 1;
      if (dut.{{ stream.instance }}.fill > fill{{ loop.index0 }}) fill{{ loop.index0 }} <= dut.{{ stream.instance }}.fill;
{%- endif %}{% endfor %}
{%- for process in report.processes %}
      {%- let n = loop.index0 %}
      {%- for cycles in process.waits %}
      if (dut.{{ process.instance }}.waits{% if process.waits.len() > 1 %}[{{ loop.index0 }}]{% endif %}) waiting{{ n }} <= waiting{{ n }} + {{ cycles }};
      {%- endfor %}
      if (has_moved) waited{{ n }} <= waiting{{ n }};
{%- endfor %}
    end
{%- endif %}

    has_started <= 1;
    cycle <= cycle + 1;
    noise <= noise * 1664525 + 1013904223;
    age <= rst ? 0 : age + 1;
    quiet <= rst || has_moved || is_held_up ? 0 : quiet + 1;
    if (has_moved) last_move <= cycle;
    if (rst) reset_at <= noise[31:8] % (64'd{{ settle }} + 64);
    rst <= !rst && resets != 0 && age == reset_at;
    if (!rst && resets != 0) begin
      if (age == reset_at) resets = resets - 1;
    end else if (!rst) begin
      if (goes_on == 0 ? age >= 64'd{{ settle }} : !is_owed && quiet > 64'd{{ settle }}) finish;
      if (quiet > 64'd{{ patience }}) begin
        $display("@gos hang %0d", cycle);
        $finish;
      end
    end
  end
endmodule
