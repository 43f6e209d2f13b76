//! Legal and distinct names, and text that is safe in comments and strings.

use rustc_hash::{FxHashMap, FxHashSet};

use super::reserved::is_reserved;

/// The ports of every module with the default interface.
pub const CONTROL_PORTS: [&str; 5] = ["clk", "rst", "in_valid", "in_ready", "out_valid"];

/// The ports and signals of the AXI-Stream adapter.
const STREAM_NAMES: &str = "
    aclk aresetn s_axis_tvalid s_axis_tready s_axis_tdata s_axis_tlast m_axis_tvalid m_axis_tready m_axis_tdata
    m_axis_tlast core_ready core_valid core_result s_transfer m_transfer credits_left queued_count queued_lasts
    queued_results issue_at result_at send_at unused_padding";

/// Internal names are cut to this many characters.
const LONGEST_STEM: usize = 48;

/// The names of one scope. Reserved words are taken from the start.
#[derive(Clone, Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    /// The last number tried after each stem.
    numbers: FxHashMap<String, u32>,
}

impl Namespace {
    /// Makes room for so many more names.
    pub fn reserve(&mut self, names: usize) {
        self.taken.reserve(names);
    }

    /// Takes exactly this name, if it is free.
    pub fn claim(&mut self, name: &str) -> bool {
        !is_reserved(name) && self.taken.insert(name.into())
    }

    /// Takes this name with as few `_` after it as make it free.
    pub fn underscored(&mut self, name: &str) -> String {
        let mut name = name.to_string();
        while !self.claim(&name) {
            name.push('_');
        }
        name
    }

    /// Takes this identifier, with a number after it if need be.
    pub fn numbered(&mut self, stem: &str) -> String {
        let mut name = stem.to_string();
        while !self.claim(&name) {
            let number = self.numbers.entry(stem.into()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}

impl<'a> FromIterator<&'a str> for Namespace {
    fn from_iter<I: IntoIterator<Item = &'a str>>(names: I) -> Self {
        Namespace { taken: names.into_iter().map(String::from).collect(), ..Namespace::default() }
    }
}

/// `text` with `_` for each character that an identifier cannot hold, and in front of a digit.
fn legalise(text: &str) -> String {
    let mut name = String::with_capacity(text.len());
    name.extend(text.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }));
    if name.starts_with(|first: char| !first.is_ascii_digit()) { name } else { format!("_{name}") }
}

/// An identifier that recalls a name of the source: `window[2]` gives `window_2`.
pub fn stem(source_name: &str) -> String {
    let mut name = if source_name.contains(']') {
        legalise(&source_name.replace(']', ""))
    } else {
        legalise(source_name)
    };
    name.truncate(LONGEST_STEM);
    name
}

/// A legal name for the module in a file with this stem. A legal name is left as it is.
///
/// ```
/// use gos_backend::verilog::module_name;
/// assert_eq!(["top", "my-top", "2x", "module"].map(module_name), ["top", "my_top", "_2x", "module_"]);
/// ```
pub fn module_name(file_stem: &str) -> String {
    let name = legalise(file_stem);
    // Verilator refuses a module with a signal of its own name.
    let is_output = name.strip_prefix("out_").map_or(name == "out", |number| number.parse::<u32>().is_ok());
    let mut ports: Namespace = CONTROL_PORTS
        .into_iter()
        .chain(STREAM_NAMES.split_whitespace())
        .chain(is_output.then_some(&*name))
        .collect();
    ports.underscored(&name)
}

/// How to write a name that other Verilog has fixed.
pub fn escaped(name: &str) -> String {
    if is_reserved(name) { format!("\\{name} ") } else { name.into() }
}

/// `text` with nothing that could end a comment or a string, or that a tool would act on.
pub fn inert(text: &str) -> String {
    text.chars()
        .filter(|&letter| letter != '`')
        .map(|letter| if is_plain(letter) { letter } else { '?' })
        .collect()
}

/// What `$display` needs between its quotes to print `text`, without any backticks. It is as harmless as [`inert`].
pub fn displayed(text: &str) -> String {
    let escape = |byte: u8| match char::from(byte) {
        '%' => "%%".into(),
        letter if is_plain(letter) => letter.into(),
        _ => format!("\\{byte:03o}"),
    };
    text.replace('`', "").replace(char::is_control, " ").bytes().map(escape).collect()
}

fn is_plain(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || " _.,;:'()[]-".contains(letter)
}
