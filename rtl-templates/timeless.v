// There are no delays here, so any timescale will do. With this default, files with and without one pass the lint together.
`ifdef VERILATOR
`begin_keywords "1800-2017"
timeunit 1ns;
`end_keywords
`endif
