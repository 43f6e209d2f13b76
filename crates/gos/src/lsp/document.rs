//! An open file, and what the compiler makes of it. Each stage runs when it is first needed.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use gos_backend::internal::network::{CompiledNetwork, compile_network};
use gos_backend::internal::pass::Dumps;
use gos_backend::internal::{Compiled, Source};
use gos_frontend::core::Program;
use gos_frontend::format::format;
use gos_frontend::internal::{
    DataType, Goal, Network, Surface, analyse_with, elaborate_network, elaborate_test, elaborate_top,
    is_network, tests,
};
use gos_frontend::syntax::ast::{BinderId, Binding};
use gos_frontend::{Analysis, Mode, Root, text};
use gos_inference::{CheckOptions, Checked};
use lsp_types::{Location, Position, Range, TextEdit, Uri};

use super::diagnostic::convert;
use super::labels::{declared_at, label_at};
use super::places::{self, Locator, is_in_root};
use super::tree::name_at;
use crate::{Compiler, Diagnostic};

/// The result of a stage; `None` where an earlier one failed, or there is no top definition.
type Stage<T> = Option<Result<T, Vec<Diagnostic>>>;

pub struct Document<'a> {
    pub uri: Uri,
    pub version: i32,
    /// Whether the editor has the diagnostics of this text.
    pub is_published: bool,
    /// With `\n` at the end of each line, which moves no position.
    pub text: String,
    compiler: &'a Compiler,
    stages: Stages,
}

#[derive(Default)]
struct Stages {
    analysis: OnceCell<Analysis>,
    program: OnceCell<Stage<(Program, Surface)>>,
    tests: OnceCell<Vec<Stage<(Program, Surface)>>>,
    compiled: OnceCell<Stage<Compiled>>,
    checked: OnceCell<Stage<Vec<Checked>>>,
    network: OnceCell<Stage<Network>>,
    compiled_network: OnceCell<Stage<CompiledNetwork>>,
}

impl<'a> Document<'a> {
    pub fn new(uri: Uri, version: i32, text: &str, compiler: &'a Compiler) -> Self {
        let text = text::normalise(text);
        Document { uri, version, is_published: false, text, compiler, stages: Stages::default() }
    }

    /// Drops all results, because a file that they may rest on has changed.
    pub fn forget(&mut self) {
        self.stages = Stages::default();
        self.is_published = false;
    }

    pub fn analysis(&self) -> &Analysis {
        self.stages.analysis.get_or_init(|| {
            let Compiler { reading, limits, .. } = self.compiler;
            analyse_with(Root::Text { name: &places::path_of(&self.uri), text: &self.text }, reading, limits)
        })
    }

    /// The top definition, if the document itself has one and it can be elaborated.
    pub fn top(&self) -> Option<&Binding> {
        let analysis =
            Some(self.analysis()).filter(|analysis| !analysis.has_errors() && !self.is_network())?;
        analysis.top(&self.compiler.top).ok().filter(|top| is_in_root(analysis.ast[top.binder].span))
    }

    fn is_network(&self) -> bool {
        is_network(self.analysis(), &self.compiler.top)
    }

    fn processes(&self) -> &Stage<Network> {
        self.stages.network.get_or_init(|| {
            let is_sound = self.is_network() && !self.analysis().has_errors();
            is_sound.then(|| elaborate_network(self.analysis(), &self.compiler.limits))
        })
    }

    fn build_network(&self) -> &Stage<CompiledNetwork> {
        self.stages.compiled_network.get_or_init(|| {
            let (Compiler { options, limits, .. }, sources) = (self.compiler, &self.analysis().sources);
            let compiled = compile_network(self.network()?, sources, options, limits, &mut Dumps::default());
            Some(compiled.map_err(|error| vec![error]))
        })
    }

    pub fn network(&self) -> Option<&Network> {
        self.processes().as_ref()?.as_ref().ok()
    }

    pub fn compiled_network(&self) -> Option<&CompiledNetwork> {
        self.build_network().as_ref()?.as_ref().ok()
    }

    /// The design as it is built, or each process with its name.
    pub fn builds(&self) -> Vec<(&Compiled, Option<&str>)> {
        let processes = self.compiled_network().into_iter().flat_map(|network| {
            network.processes.iter().zip(network.report.processes.iter().map(|each| Some(&*each.name)))
        });
        processes.chain(self.compiled().map(|compiled| (compiled, None))).collect()
    }

    /// A design is built if it is a part or all its parameters are values, and is otherwise checked as an open term.
    pub fn mode(&self) -> Option<Mode> {
        let ast = &self.analysis().ast;
        let mut types = self.top()?.parameters.iter().map(|parameter| parameter.ty);
        Some(if self.compiler.is_part || types.all(|ty| ty.is_some_and(|ty| ast[ty].kind.is_value())) {
            Mode::Closed
        } else {
            Mode::Open
        })
    }

    fn elaborate(&self, goal: Goal) -> Result<(Program, Surface), Vec<Diagnostic>> {
        elaborate_top(self.analysis(), &self.compiler.top, goal, &self.compiler.limits)
    }

    fn closed(&self) -> &Stage<(Program, Surface)> {
        self.stages
            .program
            .get_or_init(|| (self.mode()? == Mode::Closed).then(|| self.elaborate(self.compiler.goal())))
    }

    /// The design and each test. Tests are not run, since one may take long.
    fn elaborated(&self) -> impl Iterator<Item = &Stage<(Program, Surface)>> {
        let analysis = self.analysis();
        let elaborate =
            |test| (!analysis.has_errors()).then(|| elaborate_test(analysis, test, &self.compiler.limits));
        std::iter::once(self.closed())
            .chain(self.stages.tests.get_or_init(|| tests(analysis).map(elaborate).collect()))
    }

    /// The types that a name has in the copies of its definition.
    pub fn types_of(&self, binder: BinderId) -> Vec<DataType> {
        let mut all = Vec::new();
        let processes = self.network().into_iter().flat_map(|network| &network.processes);
        let others = self.elaborated().flatten().flatten().map(|(program, surface)| (program, surface));
        for (program, surface) in processes.map(|each| (&each.program, &each.surface)).chain(others) {
            let plain = program.binder_types.get(&binder).into_iter().flatten().map(DataType::from);
            for ty in plain.chain(surface.binder_types.get(&binder).into_iter().flatten().cloned()) {
                if !all.contains(&ty) {
                    all.push(ty);
                }
            }
        }
        all
    }

    fn build(&self) -> &Stage<Compiled> {
        self.stages.compiled.get_or_init(|| {
            let Compiler { options, limits, .. } = self.compiler;
            let source = Source {
                program: self.program()?,
                surface: self.surface()?,
                analysis: self.analysis(),
                limits,
            };
            let compiled = source.compile(options, &mut Dumps::default());
            Some(compiled.map_err(|error| vec![error]))
        })
    }

    /// The type of the top definition, or of each process.
    fn check(&self) -> &Stage<Vec<Checked>> {
        self.stages.checked.get_or_init(|| {
            let options = CheckOptions { limits: self.compiler.limits, ..CheckOptions::default() };
            let check =
                |program: &Program| gos_inference::check(program, &options).map_err(|error| vec![error]);
            match self.network() {
                Some(network) => Some(network.processes.iter().map(|each| check(&each.program)).collect()),
                None => self.top().map(|_| Ok(vec![check(&self.elaborate(Goal::Design(Mode::Open))?.0)?])),
            }
        })
    }

    pub fn program(&self) -> Option<&Program> {
        self.closed().as_ref()?.as_ref().ok().map(|(program, _)| program)
    }

    pub fn surface(&self) -> Option<&Surface> {
        self.closed().as_ref()?.as_ref().ok().map(|(_, surface)| surface)
    }

    fn compiled(&self) -> Option<&Compiled> {
        self.build().as_ref()?.as_ref().ok()
    }

    pub fn checked(&self) -> impl Iterator<Item = &Checked> {
        self.check().iter().flatten().flatten()
    }

    /// The messages of `gos build`, or for an open term those of `gos check`.
    pub fn diagnostics(&self, locator: &Locator) -> Vec<lsp_types::Diagnostic> {
        fn errors<T>(stage: &Stage<T>) -> impl Iterator<Item = &Diagnostic> {
            stage.iter().filter_map(|result| result.as_ref().err()).flatten()
        }
        let mut all: Vec<&Diagnostic> = self.analysis().diagnostics.iter().collect();
        all.extend(self.elaborated().flat_map(errors).chain(errors(self.build())));
        all.extend(self.elaborated().flatten().flatten().flat_map(|(_, surface)| &surface.warnings));
        all.extend(self.compiled().iter().flat_map(|compiled| &compiled.warnings));
        all.extend(errors(self.processes()).chain(errors(self.build_network())));
        all.extend(self.network().iter().flat_map(|network| &network.warnings));
        all.extend(self.compiled_network().iter().flat_map(|compiled| &compiled.warnings));
        if self.mode() == Some(Mode::Open) {
            all.extend(errors(self.check()));
        }
        // A fault in a definition shows in the design and in each test that uses it.
        let mut seen = BTreeSet::new();
        all.retain(|each| seen.insert((each.message.clone(), each.labels.first().map(|label| label.span))));
        all.into_iter()
            .map(|diagnostic| convert(diagnostic, &self.uri, &self.analysis().sources, locator))
            .collect()
    }

    pub fn definition(&self, position: Position, locator: &Locator) -> Option<Location> {
        let analysis = self.analysis();
        let at = places::offset(&self.text, position);
        let declared = |at| match name_at(analysis, at) {
            Some((binder, _)) => Some(analysis.ast[binder].span),
            None => label_at(analysis, at).and_then(|(meaning, here)| declared_at(self, meaning, here)),
        };
        // A cursor just after a name is still on it.
        locator.locate(&self.uri, &analysis.sources, declared(at).or_else(|| declared(at.checked_sub(1)?))?)
    }

    /// The edits that format the document; `None` if it has syntax errors.
    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        let formatted = format(self.uri.as_str(), &self.text, &self.compiler.limits).1.ok()?;
        let whole = Range::new(Position::default(), places::end_of(&self.text));
        Some(Vec::from_iter((formatted != self.text).then(|| TextEdit::new(whole, formatted))))
    }
}
