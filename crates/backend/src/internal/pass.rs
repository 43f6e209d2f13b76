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
    ($($constant:ident $name:literal $is_optional:ident,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number {
            $($constant),*
        }

        impl Pass {
            $(#[doc = concat!("The pass `", $name, "`.")] pub const $constant: Pass = Pass { number: Number::$constant as u8, name: $name, is_optional: $is_optional };)*

            /// Every pass, in the order in which they run.
            pub const ALL: &[Pass] = &[$(Pass::$constant),*];
        }
    };
}

const OPTIONAL: bool = true;
const REQUIRED: bool = false;

passes! {
    ELABORATE "elaborate" REQUIRED,
    ROLL "roll" OPTIONAL,
    ROWS "rows" OPTIONAL,
    LANES "lanes" OPTIONAL,
    FLATTEN "flatten" OPTIONAL,
    LOWER "lower" REQUIRED,
    EXCLUSIVE "exclusive" OPTIONAL,
    CSE "cse" OPTIONAL,
    EXTREMES "extremes" OPTIONAL,
    BORROWS "borrows" OPTIONAL,
    SIMPLIFY "simplify" OPTIONAL,
    ENABLES "enables" OPTIONAL,
    SHIFTS "shifts" OPTIONAL,
    TRANSPOSE "transpose" OPTIONAL,
    IDLE_STATES "idle-states" OPTIONAL,
    POLARITY "polarity" OPTIONAL,
    SELECTS "selects" OPTIONAL,
    PRODUCTS "products" OPTIONAL,
    TABLES "tables" OPTIONAL,
    SHARE "share" OPTIONAL,
    ACCUMULATE "accumulate" OPTIONAL,
    TREES "trees" OPTIONAL,
    LINEAR "linear" OPTIONAL,
    RANGES "ranges" OPTIONAL,
    DEAD_BITS "dead-bits" OPTIONAL,
    ROM "rom" OPTIONAL,
    SPLIT "split" REQUIRED,
    INFER "infer" REQUIRED,
    SCHEDULE "schedule" REQUIRED,
    CIRCUIT "circuit" REQUIRED,
    STATIC_CONTROL "static-control" REQUIRED,
    CHAIN "chain" REQUIRED,
    PHASE "phase" REQUIRED,
    SWEEP "sweep" REQUIRED,
    KEEP "keep" OPTIONAL,
    LONG_LINES "long-lines" OPTIONAL,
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
#[derive(Debug, Default)]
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

    /// Empty dumps that keep what these do, for an attempt that may be thrown away.
    pub(crate) fn afresh(&self) -> Self {
        Dumps(self.0.as_ref().map(|_| BTreeMap::new()))
    }

    pub(crate) fn replace_with(&mut self, attempt: Dumps) {
        self.0.iter_mut().zip(attempt.0).for_each(|(texts, newer)| texts.extend(newer));
    }

    /// Adds the texts of one process of a network.
    pub(crate) fn append(&mut self, process: &str, own: Dumps) {
        for (pass, text) in own.into_texts() {
            self.0.iter_mut().for_each(|texts| {
                *texts.entry(pass).or_default() += &format!("\n; process {process}\n{text}")
            });
        }
    }

    /// The texts, in the order of the passes.
    pub fn into_texts(self) -> impl Iterator<Item = (Pass, String)> {
        self.0.into_iter().flatten()
    }
}
