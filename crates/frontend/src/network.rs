//! A design of processes. Each is elaborated by itself, as a program that makes one pass of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::core::Program;
use crate::data::DataType;
use crate::elaborate::{Goal, elaborate_for};
use crate::surface::Surface;
use crate::syntax::MAX_ERRORS;
use crate::syntax::ast::{BinderId, BinderKind};
use crate::syntax::forms::PortKind;
use crate::{Analysis, Diagnostic, Limits, Span};

/// Processes, and the streams between them.
#[derive(Clone, Debug)]
pub struct Network {
    /// In the order of the source. There is at least one.
    pub processes: Vec<Process>,
    /// In the order of the source.
    pub streams: Vec<Stream>,
    /// The inputs of every process.
    pub settings: Vec<Setting>,
    /// What is legal but probably not meant.
    pub warnings: Vec<Diagnostic>,
}

/// One process.
#[derive(Clone, Debug)]
pub struct Process {
    /// One pass of it. It has the name of the process.
    pub program: Program,
    /// What that has no room for.
    pub surface: Surface,
}

/// An input, an output or a channel.
#[derive(Clone, Debug)]
pub struct Stream {
    /// Its name.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    pub(crate) binder: BinderId,
    /// Which of the three it is.
    pub kind: PortKind,
    /// The type of an item.
    pub ty: DataType,
    /// The items that a channel holds, as written.
    pub depth: u32,
    /// `None` for an input, and for a stream that nothing uses.
    pub sender: Option<End>,
    /// `None` for an output, and likewise.
    pub receiver: Option<End>,
}

/// The process at one end of a stream.
#[derive(Clone, Copy, Debug)]
pub struct End {
    /// Its number.
    pub process: usize,
    /// Its first transfer.
    pub span: Span,
}

/// A value that the outside holds steady.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Its name.
    pub name: Arc<str>,
    /// Its type.
    pub ty: DataType,
}

/// Whether the design is a network, unless `top` names one definition of it.
pub fn is_network(analysis: &Analysis, top: &str) -> bool {
    top == "main" && !analysis.ast.forms.processes.is_empty()
}

/// Elaborates each process, and checks that they meet only at streams.
pub fn elaborate_network(analysis: &Analysis, limits: &Limits) -> Result<Network, Vec<Diagnostic>> {
    let mut errors = clashing_names(analysis);
    let mut processes = Vec::new();
    for process in &analysis.ast.forms.processes {
        match elaborate_for(analysis, process, Goal::Process, limits) {
            Ok((program, surface)) => processes.push(Process { program, surface }),
            // A fault in an item is found in every process.
            Err(faults) => {
                faults.into_iter().for_each(|fault| crate::elaborate::add_once(&mut errors, fault))
            }
        }
    }
    if !errors.is_empty() {
        errors.truncate(MAX_ERRORS);
        return Err(errors);
    }
    errors.extend(common_variables(analysis, &processes));
    let (mut warnings, named) = (Vec::new(), analysis.names.named(&analysis.ast));
    let streams = processes[0].surface.streams.iter().enumerate().map(|(at, stream)| {
        let mut ends = processes.iter().map(|each| &each.surface.streams[at]);
        // A constant may turn a stream off, and the ports are the same either way.
        if named[stream.binder] && ends.all(|each| each.sender.or(each.receiver).is_none()) {
            let warning = Diagnostic::warning(format!(
                "the {} `{}` never carries an item",
                stream.kind.word(),
                stream.name
            ));
            warnings.push(
                warning
                    .label(stream.span, "no process reaches a use of it")
                    .help("use it in a process, or remove it"),
            );
            return stream.clone();
        }
        joined(&processes, at, &mut errors)
    });
    let streams = streams.collect();
    if !errors.is_empty() {
        errors.truncate(MAX_ERRORS);
        return Err(errors);
    }
    let all = processes.iter_mut().flat_map(|process| std::mem::take(&mut process.surface.warnings));
    all.for_each(|warning| crate::elaborate::add_once(&mut warnings, warning));
    let Process { program, surface } = &processes[0];
    let settings = program
        .inputs
        .iter()
        .zip(&surface.inputs)
        .map(|(input, ty)| Setting { name: input.name.as_str().into(), ty: ty.clone() });
    Ok(Network { settings: settings.collect(), processes, streams, warnings })
}

/// Ports and columns go by name, so none of these may hide another.
fn clashing_names(analysis: &Analysis) -> Vec<Diagnostic> {
    let ast = &analysis.ast;
    let ports =
        ast.items.iter().map(|item| item.binder()).filter(|binder| ast.forms.ports.contains_key(binder));
    let processes = ast.forms.processes.iter().map(|process| process.binder);
    let mut errors = Vec::new();
    for (what, binders) in
        [("streams or settings", Vec::from_iter(ports)), ("processes", processes.collect())]
    {
        let mut seen = BTreeMap::new();
        for binder in binders {
            errors.extend(seen.insert(ast.name(binder), ast[binder].span).map(|first| {
                Diagnostic::error(format!("two {what} are called `{}`", ast.name(binder)))
                    .label(ast[binder].span, "")
                    .label(first, "first here")
                    .help("rename one of them")
            }));
        }
    }
    errors.extend(analysis.top("main").ok().map(|main| {
        Diagnostic::error("a design with a `process` has no `main`")
            .label(ast[main.binder].span, "")
            .label(ast[ast.forms.processes[0].binder].span, "this makes it a network")
            .help("rename `main`, and call it from a process or choose it with `--top`")
    }));
    errors
}

fn common_variables(analysis: &Analysis, processes: &[Process]) -> Vec<Diagnostic> {
    let (ast, mut errors) = (&analysis.ast, Vec::new());
    let mut owners: BTreeMap<BinderId, (&str, Span)> = BTreeMap::new();
    for Process { program, surface } in processes {
        for (&binder, &span) in &surface.owned {
            let &mut (owner, first) = owners.entry(binder).or_insert((&program.name, span));
            if owner == program.name {
                continue;
            }
            let (what, help) = match ast[binder].kind {
                BinderKind::Share => (
                    "shared circuit",
                    "give each process a `share` of its own, or let one serve the other through a channel",
                ),
                BinderKind::Memory => (
                    "memory",
                    "keep it in one process, and pass addresses and words through a channel; a table can be a `const`",
                ),
                _ => ("state", "keep it in one process, and pass its values through a channel"),
            };
            errors.push(
                Diagnostic::error(format!("two processes use the {what} `{}`", ast.name(binder)))
                    .label(span, format!("`{}` uses it here", program.name))
                    .label(first, format!("and `{owner}` here"))
                    .label(ast[binder].span, "declared here")
                    .note("processes run side by side, so the result would depend on their timing")
                    .help(help),
            );
        }
    }
    errors
}

/// A stream with the process at each of its ends.
fn joined(processes: &[Process], stream: usize, errors: &mut Vec<Diagnostic>) -> Stream {
    let declared = &processes[0].surface.streams[stream];
    let (name, word) = (&declared.name, declared.kind.word());
    let mut end = |of: fn(&Stream) -> Option<End>, outside: PortKind, [verb, verbs, cure]: [&str; 3]| {
        let mut ends = processes
            .iter()
            .enumerate()
            .filter_map(|(process, each)| Some(End { process, ..of(&each.surface.streams[stream])? }));
        let (first, second) = (ends.next(), ends.next());
        let label = |End { process, .. }| format!("`{}` does here", processes[process].program.name);
        errors.extend(match (first, second) {
            (Some(first), Some(second)) => Some(
                Diagnostic::error(format!("two processes {verb} the {word} `{name}`"))
                    .label(second.span, label(second))
                    .label(first.span, label(first))
                    .label(declared.span, "a stream has one sender and one receiver")
                    .help(cure),
            ),
            (None, _) if declared.kind != outside => Some(
                Diagnostic::error(format!("no process {verbs} the {word} `{name}`"))
                    .label(declared.span, "")
                    .help("use it in a process, or remove it"),
            ),
            _ => None,
        });
        first
    };
    let merge = "give each a channel of its own, and let one process receive from both and send on";
    let sender = end(|stream| stream.sender, PortKind::Input, ["send on", "sends on", merge]);
    let fork = "receive in one process, and let that send each item on a channel for each of the others";
    let receiver = end(|stream| stream.receiver, PortKind::Output, ["receive from", "receives from", fork]);
    Stream { sender, receiver, ..declared.clone() }
}
