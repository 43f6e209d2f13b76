  // It starts with a reset, and the settings change only in one.
  reg started = 1'b0;
  always @(posedge clk) started <= 1'b1;
  (* keep *) wire rst = reset || !started;
  reg [{{ settings.vector_width() - 1 }}:0] old_settings = 0;
  (* keep *) wire [{{ settings.vector_width() - 1 }}:0] settings = rst ? fresh_settings : old_settings;
  always @(posedge clk) old_settings <= settings;
