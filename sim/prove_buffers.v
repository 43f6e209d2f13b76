{%- for (instance, top) in counted %}

  // With this invariant, one step of induction shows that no item is written over the first.
  (* hierconn *) wire [{{ top }}:0] \subject.{{ instance }}.write_at , \subject.{{ instance }}.read_at ;
  (* hierconn *) wire [{{ top + 1 }}:0] \subject.{{ instance }}.count ;
  wire [{{ top }}:0] next_free{{ loop.index0 }} = \subject.{{ instance }}.read_at + \subject.{{ instance }}.count ;
  always @* if (!rst) assert (next_free{{ loop.index0 }} == \subject.{{ instance }}.write_at );  // fault: the buffer of an output has lost its place
{%- endfor %}
