//! The passes of a build by name, and the text that each leaves behind.

use std::collections::BTreeMap;
use std::fmt;

use gos_frontend::internal::bug;
use gos_frontend::{Diagnostic, Span};

/// One pass of a build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pass {
    /// Its place in [`Pass::ALL`].
    number: u8,
    name: &'static str,
    is_optional: bool,
}

/// Declares a constant for each pass, numbered in order.
macro_rules! passes {
    ($($number:literal $constant:ident $name:literal $is_optional:ident,)*) => {
        impl Pass {
            $(pub(crate) const $constant: Pass = Pass { number: $number, name: $name, is_optional: $is_optional };)*

            /// Every pass, in the order in which they run.
            pub const ALL: &[Pass] = &[$(Pass::$constant),*];
        }
    };
}

const OPTIONAL: bool = true;
const REQUIRED: bool = false;

passes! {
    0 ELABORATE "elaborate" REQUIRED,
    1 LOWER "lower" REQUIRED,
    2 EXCLUSIVE "exclusive" OPTIONAL,
    3 CSE "cse" OPTIONAL,
    4 SIMPLIFY "simplify" OPTIONAL,
    5 ENABLES "enables" OPTIONAL,
    6 IDLE_STATES "idle-states" OPTIONAL,
    7 POLARITY "polarity" OPTIONAL,
    8 SELECTS "selects" OPTIONAL,
    9 TABLES "tables" OPTIONAL,
    10 SHARE "share" OPTIONAL,
    11 TREES "trees" OPTIONAL,
    12 LINEAR "linear" OPTIONAL,
    13 RANGES "ranges" OPTIONAL,
    14 DEAD_BITS "dead-bits" OPTIONAL,
    15 ROM "rom" OPTIONAL,
    16 SPLIT "split" REQUIRED,
    17 INFER "infer" REQUIRED,
    18 SCHEDULE "schedule" REQUIRED,
    19 CIRCUIT "circuit" REQUIRED,
    20 STATIC_CONTROL "static-control" REQUIRED,
    21 CHAIN "chain" REQUIRED,
    22 PHASE "phase" REQUIRED,
    23 SWEEP "sweep" REQUIRED,
    24 KEEP "keep" OPTIONAL,
}

impl Pass {
    /// What the command line calls it.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether a build may leave it out.
    pub fn is_optional(self) -> bool {
        self.is_optional
    }

    /// The file for its text. The names of the files sort as the passes run.
    pub fn file_name(self) -> String {
        format!("{:02}-{}.txt", self.number, self.name)
    }

    /// The error for a rule that the design at `span` breaks after this pass.
    pub(crate) fn broke(self, fault: impl fmt::Display, span: Span) -> Diagnostic {
        bug(format!("after the pass `{}`, {fault}", self.name), span)
    }
}

/// The text of a design after each pass. The default keeps none, and then none is made.
#[derive(Clone, Debug, Default)]
pub struct Dumps(Option<BTreeMap<Pass, String>>);

impl Dumps {
    /// Dumps that keep every text.
    pub fn kept() -> Self {
        Dumps(Some(BTreeMap::new()))
    }

    /// A build that starts again replaces the texts of its first attempt.
    pub(crate) fn record(&mut self, pass: Pass, text: impl FnOnce() -> String) {
        if let Some(texts) = &mut self.0 {
            texts.insert(pass, text());
        }
    }

    /// The texts, in the order of the passes.
    pub fn into_texts(self) -> impl Iterator<Item = (Pass, String)> {
        self.0.into_iter().flatten()
    }
}
