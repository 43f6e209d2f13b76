//! The `test` items of a design.

use std::path::Path;
use std::sync::Arc;

use gos_frontend::internal::{run_test, tests};
use gos_frontend::{Analysis, Diagnostic, Limits, Root, Sources};

use crate::design::analyse_checked;
use crate::{Compiler, Error};

/// The tests of one file. It needs no top definition.
#[derive(Debug)]
pub struct Tests {
    analysis: Analysis,
    sources: Arc<Sources>,
    limits: Limits,
    max_iterations: u64,
}

impl Compiler {
    /// Reads the tests of a file.
    pub fn tests_in_file(&self, path: impl AsRef<Path>) -> Result<Tests, Error> {
        self.tests(Root::Path(path.as_ref()))
    }

    /// Reads the tests of `text` as if it were the file `name`.
    pub fn tests_in_text(&self, name: &str, text: &str) -> Result<Tests, Error> {
        self.tests(Root::Text { name, text })
    }

    fn tests(&self, root: Root) -> Result<Tests, Error> {
        let analysis = analyse_checked(root, &self.clone().models(true))?;
        Ok(Tests {
            sources: analysis.sources.clone().into(),
            analysis,
            limits: self.limits,
            max_iterations: self.max_iterations,
        })
    }
}

impl Tests {
    /// Their names, in order.
    pub fn names(&self) -> Vec<&str> {
        tests(&self.analysis).map(|test| &**self.analysis.ast.name(test.binder)).collect()
    }

    /// Evaluates each test whose name `is_wanted` from the initial state, as the iterator gets to it.
    pub fn run(&self, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = (&str, Result<(), Error>)> {
        tests(&self.analysis).zip(self.names()).filter(move |(_, name)| is_wanted(name)).map(
            |(test, name)| {
                let outcome = run_test(&self.analysis, test, &self.limits, self.max_iterations);
                (
                    name,
                    outcome.map_err(|diagnostics| Error { sources: Arc::clone(&self.sources), diagnostics }),
                )
            },
        )
    }

    /// What the user should know of the file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.analysis.diagnostics
    }

    /// The text that the warnings point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }
}
