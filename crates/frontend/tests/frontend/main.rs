//! Tests of the front end through its public interface.

mod analysis;
