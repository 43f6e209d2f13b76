//! The standard library, which is compiled in.

/// The source of `import "std"`.
pub const STANDARD_LIBRARY: &str = include_str!("../std/std.pia");

/// The name that [`Sources`](crate::Sources) has for the standard library.
pub const STANDARD_LIBRARY_NAME: &str = "<std>";
