// There are no delays here, so any timescale will do.
// verilator lint_off TIMESCALEMOD
