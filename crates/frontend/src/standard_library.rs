//! The libraries that are compiled in.

/// The source of `import "std"`.
pub const STANDARD_LIBRARY: &str = include_str!("../std/std.pia");

/// The name that [`Sources`](crate::Sources) has for the standard library.
pub const STANDARD_LIBRARY_NAME: &str = "<std>";

/// A file that is compiled in.
#[derive(Clone, Copy)]
pub(crate) struct Library {
    /// What an `import` calls it.
    pub import: &'static str,
    /// What messages call it.
    pub name: &'static str,
    pub text: &'static str,
}

pub(crate) const LIBRARIES: [Library; 3] = [
    Library { import: "std", name: STANDARD_LIBRARY_NAME, text: STANDARD_LIBRARY },
    Library { import: "math", name: "<math>", text: include_str!("../std/math.pia") },
    Library { import: "dsp", name: "<dsp>", text: include_str!("../std/dsp.pia") },
];

/// The operators on floats, which only the elaborator names.
pub(crate) const FLOAT_OPERATORS: Library =
    Library { import: "", name: "<float>", text: include_str!("../std/float.pia") };

pub(crate) fn is_library(name: &str) -> bool {
    name.starts_with('<') && LIBRARIES.iter().chain([&FLOAT_OPERATORS]).any(|library| library.name == name)
}
