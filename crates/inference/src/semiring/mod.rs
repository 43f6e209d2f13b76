//! The resources that bound the use of an identifier.

mod schedule;

pub use schedule::{Schedule, Stage};
