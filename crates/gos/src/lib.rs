//! A hardware compiler from Pipelined Idealized Algol to Verilog.
