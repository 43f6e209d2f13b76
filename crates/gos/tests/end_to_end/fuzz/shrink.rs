//! Makes a failing program smaller, by edits to its text that its syntax tree suggests.

use std::cmp::Reverse;
use std::ops::Range;

use gos::frontend::Span;
use gos::frontend::syntax::ast::{Ast, Item, Statement, TermId, TermKind};
use gos::{Control, Interface};
use gos_backend::internal::Options;
use gos_frontend::internal::{Form, LoopTerm};

use super::case::Case;

/// A part of the text, and what to put in its place.
type Edit = (Range<usize>, String);

/// A case from which no one edit leads to a smaller one that still `fails`.
pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    let simplifications: [fn(&mut Options); 8] = [
        |options| options.skipped.clear(),
        |options| options.latency = None,
        |options| options.assertions = false,
        |options| options.interface = Interface::Valid,
        |options| options.control = Control::Handshake,
        |options| options.ii = None,
        |options| options.target = Options::default().target,
        |options| options.clock_mhz = Options::default().clock_mhz,
    ];
    loop {
        let before = (case.text.len(), case.options.clone());
        for simplify in simplifications {
            let mut candidate = case.clone();
            simplify(&mut candidate.options);
            if candidate.options != case.options && fails(&candidate) {
                case = candidate;
            }
        }
        sweep(&mut case, &mut fails);
        if before == (case.text.len(), case.options.clone()) {
            return case;
        }
    }
}

/// Tries edits from the one that saves most to the one that saves least.
fn sweep(case: &mut Case, fails: &mut impl FnMut(&Case) -> bool) {
    let mut tried = 0;
    loop {
        let candidates = edits(case).into_iter().map(|(range, replacement)| {
            let mut candidate = case.clone();
            candidate.text.replace_range(range, &replacement);
            candidate
        });
        let Some(found) = candidates.enumerate().skip(tried).find(|(_, candidate)| fails(candidate)) else {
            return;
        };
        (tried, *case) = found;
    }
}

fn edits(case: &Case) -> Vec<Edit> {
    let (text, ast) = (case.text.as_str(), case.analyse().ast);
    let mut edits: Vec<Edit> = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        edits.push((start..start + line.len(), String::new()));
        start += line.len();
    }
    for (id, term) in ast.terms.iter_enumerated().filter(|(_, term)| term.span.file == Span::default().file) {
        let whole = range(term.span);
        edits.extend(["0", "skip"].map(|leaf| (whole.clone(), leaf.into())));
        if text[..whole.start].ends_with('(') && text[whole.end..].starts_with(')') {
            edits.push((whole.start - 1..whole.end + 1, text[whole.clone()].into()));
        }
        for child in Form::of(&ast, id).map_or_else(|| children(&term.kind), children_of_form) {
            edits.push((whole.clone(), text[range(ast[child].span)].into()));
        }
        edits.extend(omissions(&ast, id, text).into_iter().map(|part| (part, String::new())));
    }
    edits.extend(text.match_indices("share").map(|(at, word)| (at..at + word.len(), "def".into())));
    edits.extend(loop_edits(&ast, text));
    edits.extend(ports(&ast, text).into_iter().map(|part| (part, String::new())));
    // An extern's model must go on agreeing with its Verilog.
    let in_extern = |at: usize| text[..at].rsplit('\n').next().is_some_and(|line| line.starts_with("extern"));
    edits.retain(|(range, replacement)| replacement.len() < range.len() && !in_extern(range.start));
    edits.sort_by_key(|(range, replacement)| Reverse(range.len() - replacement.len()));
    edits
}

/// Unrolls a `share for` or takes its copies away, and makes a `while` an `if`.
fn loop_edits(ast: &Ast, text: &str) -> Vec<Edit> {
    let edits = |found| match found {
        LoopTerm::While { header, condition, body } => {
            let [condition, command] = [condition, body].map(|part| &text[range(ast[part].span)]);
            let end = ast[body].span.end as usize;
            // The brackets around the body are outside its span, and those that open are among what is replaced.
            let opened = text[header.end as usize..ast[body].span.start as usize].matches('(').count();
            vec![(header.start as usize..end, format!("if {condition} then {}{command}", "(".repeat(opened)))]
        }
        LoopTerm::For(shared) => {
            let start = shared.header.start as usize;
            let before_for = start..start + text[start..].find("for").unwrap_or(0);
            vec![(before_for.clone(), String::new()), (before_for, "share ".into())]
        }
    };
    let in_root = ast.terms.indices().filter(|&term| ast[term].span.file == Span::default().file);
    in_root.filter_map(|term| LoopTerm::of(ast, term)).flat_map(edits).collect()
}

fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

/// The parts of a term that might stand in for it.
fn children(kind: &TermKind) -> Vec<TermId> {
    match kind {
        TermKind::Tuple(parts) | TermKind::Array(parts) | TermKind::Par(parts) | TermKind::Call(_, parts) => {
            parts.clone()
        }
        TermKind::Block(statements, last) => statements.iter().map(value).chain([*last]).collect(),
        TermKind::If(guard, yes, no) => [*guard, *yes].into_iter().chain(*no).collect(),
        TermKind::Fold(fold) => vec![fold.initial, fold.next],
        TermKind::Chain(first, links) => links.iter().map(|link| link.operand).chain([*first]).collect(),
        TermKind::Assign(_, only)
        | TermKind::For(_, only)
        | TermKind::Unary(_, only)
        | TermKind::Cast(only, _)
        | TermKind::Index(only, _)
        | TermKind::Slice(only, ..) => vec![*only],
        _ => Vec::new(),
    }
}

fn children_of_form(form: &Form) -> Vec<TermId> {
    match form {
        Form::Record(fields) => fields.iter().map(|field| field.1).collect(),
        Form::Update(whole, fields) => fields.iter().map(|field| field.1).chain([*whole]).collect(),
        Form::Field(whole, _) => vec![*whole],
        Form::Match(subject, arms) => arms.iter().map(|arm| arm.1).chain([*subject]).collect(),
        Form::Real(_) | Form::Text(_) => Vec::new(),
    }
}

fn value(statement: &Statement) -> TermId {
    match statement {
        Statement::Let(_, _, value) | Statement::Do(value) => *value,
        Statement::New(declared) => declared.value,
        Statement::Binding(binding) => binding.body,
    }
}

/// The members of a tuple and the statements of a block, each with what separates it from the next.
fn omissions(ast: &Ast, term: TermId, text: &str) -> Vec<Range<usize>> {
    let (mut start, parts, separators): (_, Vec<_>, &[&str]) = match &ast[term].kind {
        TermKind::Tuple(members) => (ast[term].span.start as usize + 1, members.clone(), &[","]),
        TermKind::Block(statements, _) => {
            (ast[term].span.start as usize, statements.iter().map(value).collect(), &[";", " in"])
        }
        _ => return Vec::new(),
    };
    let omission = |part: TermId| {
        let end = ast[part].span.end as usize;
        let length = separators.iter().filter_map(|word| Some(text[end..].find(word)? + word.len())).min()?;
        Some(std::mem::replace(&mut start, end + length)..end + length)
    };
    parts.into_iter().map_while(omission).collect()
}

/// The parameters of the last definition, each with the comma after it.
fn ports(ast: &Ast, text: &str) -> Vec<Range<usize>> {
    let Some(Item::Binding(main)) = ast.items.last() else { return Vec::new() };
    let ports = main.parameters.iter().filter_map(|port| {
        let end = ast[port.ty?].span.end as usize;
        Some(ast[port.binder].span.start as usize..end + if text[end..].starts_with(", ") { 2 } else { 0 })
    });
    ports.collect()
}
