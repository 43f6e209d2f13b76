//! The parts of a λ in order, and what two λs must have in common to be one circuit.

use rustc_hash::FxHashMap;

use crate::core::{
    Action, Argument, Block, ExternId, Lambda, MemoryId, NameId, Parameter, Program, ValueId, VariableId,
};
use crate::op::Op;
use crate::with_stack;

/// One part of a λ.
pub enum Part<'a> {
    Syntax(Token),
    Binds(Bound),
    Reads(&'a mut ValueId),
    /// Reads a shift amount or an address, which may be of any width.
    Counts(&'a mut ValueId),
    Applies(NameId),
    Loads(&'a mut VariableId),
    Stores(&'a mut VariableId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bound {
    Value(ValueId),
    Name(NameId),
    Variable(VariableId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Token {
    Keyword(&'static str),
    Op(Op),
    Extern(ExternId),
    Memory(MemoryId),
    /// A width, or a number of parts or of copies.
    Number(usize),
    /// The nth thing that the λ binds.
    Inner(usize),
    Outer(Bound),
}

/// A λ up to the renaming of what it binds.
#[derive(PartialEq, Eq)]
pub struct Shape {
    pub tokens: Vec<Token>,
    /// What it reads in each hole, in order.
    pub holes: Vec<ValueId>,
}

impl Shape {
    pub fn of(lambda: &mut Lambda, program: &Program) -> Shape {
        let (mut tokens, mut holes, mut inner) = (Vec::new(), Vec::new(), FxHashMap::default());
        walk(lambda, &mut |part| {
            let width = |id: ValueId| Token::Number(program.values[id].width as usize);
            let used = |bound| inner.get(&bound).map_or(Token::Outer(bound), |&nth| Token::Inner(nth));
            let is_count = matches!(part, Part::Counts(_));
            match part {
                Part::Syntax(token) => tokens.push(token),
                Part::Binds(bound) => {
                    tokens.push(if let Bound::Value(id) = bound {
                        width(id)
                    } else {
                        Token::Keyword("bind")
                    });
                    inner.insert(bound, inner.len());
                }
                Part::Reads(&mut id) | Part::Counts(&mut id) => match used(Bound::Value(id)) {
                    Token::Outer(_) => {
                        let has_any_width = is_count && program.values[id].constant.is_some();
                        tokens.extend([
                            Token::Keyword("hole"),
                            if has_any_width { Token::Number(0) } else { width(id) },
                        ]);
                        holes.push(id);
                    }
                    token => tokens.push(token),
                },
                Part::Applies(name) => tokens.push(used(Bound::Name(name))),
                Part::Loads(&mut id) | Part::Stores(&mut id) => tokens.push(used(Bound::Variable(id))),
            }
        });
        Shape { tokens, holes }
    }
}

/// Visits each hole of a λ, in the order of [`Shape::holes`].
pub fn each_hole(lambda: &mut Lambda, mut visit: impl FnMut(&mut ValueId)) {
    let mut inner = rustc_hash::FxHashSet::default();
    walk(lambda, &mut |part| match part {
        Part::Binds(Bound::Value(id)) => _ = inner.insert(id),
        Part::Reads(id) | Part::Counts(id) if !inner.contains(id) => visit(id),
        _ => {}
    });
}

/// Visits the parts of a λ. Whatever it binds comes before its uses.
pub fn walk(lambda: &mut Lambda, visit: &mut dyn FnMut(Part)) {
    visit(Part::Syntax(Token::Keyword("fun")));
    for parameter in &lambda.parameters {
        match parameter {
            Parameter::Value(ids) => {
                visit(Part::Syntax(Token::Keyword("value")));
                ids.iter().for_each(|&id| visit(Part::Binds(Bound::Value(id))));
            }
            Parameter::Name(name) => visit(Part::Binds(Bound::Name(*name))),
        }
    }
    walk_block(&mut lambda.body, visit);
}

fn walk_block(block: &mut Block, visit: &mut dyn FnMut(Part)) {
    visit(Part::Syntax(Token::Keyword("block")));
    for step in &mut block.steps {
        with_stack(|| walk_action(&mut step.action, visit));
        visit(Part::Syntax(Token::Keyword("gives")));
        step.results.iter().for_each(|&id| visit(Part::Binds(Bound::Value(id))));
    }
    visit(Part::Syntax(Token::Keyword("return")));
    block.results.iter_mut().for_each(|id| visit(Part::Reads(id)));
    visit(Part::Syntax(Token::Keyword("end")));
}

fn walk_action(action: &mut Action, visit: &mut dyn FnMut(Part)) {
    let keyword = |word| Part::Syntax(Token::Keyword(word));
    let (first, second, third) = match action {
        Action::Op(op, operands) => {
            visit(Part::Syntax(Token::Op(*op)));
            let is_shift = matches!(op, Op::Shl | Op::Shr { .. });
            for (position, id) in operands.iter_mut().enumerate() {
                visit(if is_shift && position == 1 { Part::Counts(id) } else { Part::Reads(id) });
            }
            return;
        }
        Action::Apply(name, arguments) => {
            visit(keyword("apply"));
            visit(Part::Applies(*name));
            return walk_arguments(arguments, visit);
        }
        Action::Extern(module, arguments) => {
            visit(Part::Syntax(Token::Extern(*module)));
            return walk_arguments(arguments, visit);
        }
        Action::Share { name, copies, circuit } => {
            visit(keyword("share"));
            visit(Part::Syntax(Token::Number(*copies as usize)));
            visit(Part::Binds(Bound::Name(*name)));
            return walk(circuit, visit);
        }
        Action::If(guard, blocks) => {
            visit(keyword("if"));
            visit(Part::Reads(guard));
            return blocks.iter_mut().for_each(|block| walk_block(block, visit));
        }
        Action::Seq(blocks) => {
            visit(keyword("seq"));
            return blocks.iter_mut().for_each(|block| walk_block(block, visit));
        }
        Action::Par(blocks) => {
            visit(keyword("par"));
            return blocks.iter_mut().for_each(|block| walk_block(block, visit));
        }
        Action::New(variable, id) => (keyword("new"), Part::Binds(Bound::Variable(*variable)), Some(id)),
        Action::Read(variable) => (keyword("read"), Part::Loads(variable), None),
        Action::Write(variable, id) => (keyword("write"), Part::Stores(variable), Some(id)),
        Action::Fetch(memory, at) => (Part::Syntax(Token::Memory(*memory)), Part::Counts(at), None),
        Action::Put(memory, at, word) => (Part::Syntax(Token::Memory(*memory)), Part::Counts(at), Some(word)),
    };
    [first, second].into_iter().chain(third.map(Part::Reads)).for_each(visit);
}

fn walk_arguments(arguments: &mut [Argument], visit: &mut dyn FnMut(Part)) {
    for argument in arguments {
        match argument {
            Argument::Value(ids) => {
                visit(Part::Syntax(Token::Keyword("value")));
                ids.iter_mut().for_each(|id| visit(Part::Reads(id)));
            }
            Argument::Lambda(lambda) => walk(lambda, visit),
        }
    }
}
