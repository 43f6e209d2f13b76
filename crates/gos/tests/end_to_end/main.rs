//! End-to-end tests. They are one binary, since linking is slow.

mod support;
