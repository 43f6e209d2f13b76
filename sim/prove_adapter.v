
  (* hierconn *) wire [{{ choices - 1 }}:0] \subject.gos_core.any-choice = choices;

  // The adapter's queue. With all of its invariants stated, one step of induction proves it.
  (* hierconn *) wire [{{ count_width }}:0] \subject.gos_core.runs-inside ;
  (* hierconn *) wire [{{ count_width - 1 }}:0] \subject.credits_left , \subject.queued_count ;
  (* hierconn *) wire [{{ place_width - 1 }}:0] \subject.issue_at , \subject.send_at {% if has_results %}, \subject.result_at {% endif %};
  wire [{{ count_width + 1 }}:0] queued = \subject.queued_count , promised = queued + \subject.gos_core.runs-inside ;
  function leads(input [{{ count_width + 1 }}:0] place, input [{{ count_width + 1 }}:0] first, input [{{ count_width + 1 }}:0] by);
    leads = place < {{ places }} && first < {{ places }} && (first + by == place || first + by == place + {{ places }});
  endfunction
  always @* if (!rst) begin
    assert (promised <= {{ places }});  // fault: the adapter accepts a run for which its queue has no place
    assert (promised > {{ places }} || promised + \subject.credits_left == {{ places }});  // fault: the adapter has miscounted the places of its queue
    assert (s1_tvalid == (queued != 0));  // fault: m_axis_tvalid does not say whether a result is queued
    assert (leads(\subject.issue_at , \subject.send_at , promised));  // fault: the adapter has lost the place for a tlast
{%- if has_results %}
    assert (leads(\subject.result_at , \subject.send_at , queued));  // fault: the adapter has lost the place for a result
{%- endif %}
  end
