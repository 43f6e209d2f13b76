//! The bounds that turn runaway input into a prompt refusal.

/// How much work an input may ask for. Each field has a flag, which the refusal names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes in one source file: `--max-file-size`.
    pub file_size: u64,
    /// Depth of brackets and other nested forms: `--max-nesting`.
    pub nesting: u64,
    /// Steps of elaboration, and of unfolding shared calls: `--max-steps`.
    pub steps: u64,
    /// Bits in one compile-time integer: `--max-constant-bits`.
    pub constant_bits: u64,
    /// Steps of the search for the least II, and Z3's resource count for one question: `--max-solver-effort`.
    pub solver_effort: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            file_size: 16 << 20,
            nesting: 10_000,
            steps: 50_000_000,
            constant_bits: 65_536,
            solver_effort: 20_000_000,
        }
    }
}
