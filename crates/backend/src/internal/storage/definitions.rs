//! Where each value of a core term comes from, and which values are needed.

use dashu_int::UBig;
use gos_frontend::core::{Action, Argument, Block, Lambda, Parameter, Program, Step, ValueId};
use gos_frontend::op::Op;
use gos_frontend::with_stack;
use index_vec::{IndexVec, index_vec};

/// A step in its place.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub step: &'a Step,
    /// The steps of its block that come before it.
    pub before: &'a [Step],
    pub is_in_shared_circuit: bool,
    /// The innermost around it. The whole run is branch 0, and the `n`th `if` has `2 n + 1` and `2 n + 2`.
    pub branch: usize,
}

/// What tells a step from every other, for as long as its program is borrowed.
pub type StepKey = *const Step;

pub struct Definitions<'a> {
    pub program: &'a Program,
    /// Every step, each before those inside it.
    pub sites: Vec<Site<'a>>,
    /// The branch that each `if` is in.
    pub ifs: Vec<usize>,
    /// The results of every block.
    results: Vec<ValueId>,
    /// The site that binds each value, as a result or as a parameter of a λ; `None` for what is in scope everywhere.
    binders: IndexVec<ValueId, Option<u32>>,
}

fn lambdas(action: &Action) -> impl Iterator<Item = &Lambda> {
    let (arguments, circuit) = match action {
        Action::Apply(_, arguments) | Action::Extern(_, arguments) => (&arguments[..], None),
        Action::Share { circuit, .. } => (&[][..], Some(&**circuit)),
        _ => (&[][..], None),
    };
    let passed = arguments.iter().filter_map(|argument| match argument {
        Argument::Lambda(lambda) => Some(lambda),
        Argument::Value(_) => None,
    });
    passed.chain(circuit)
}

fn inner_blocks(action: &Action) -> impl Iterator<Item = &Block> {
    let halves = match action {
        Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => &blocks[..],
        _ => &[],
    };
    lambdas(action).map(|lambda| &lambda.body).chain(halves)
}

/// Whether any step of a block, at any depth, is `wanted`.
pub fn any_step(block: &Block, wanted: &mut impl FnMut(&Step) -> bool) -> bool {
    block.steps.iter().any(|step| {
        wanted(step) || inner_blocks(&step.action).any(|inner| with_stack(|| any_step(inner, wanted)))
    })
}

/// Adds the values that an action reads, apart from those that the blocks inside it do.
pub fn push_operands(action: &Action, values: &mut Vec<ValueId>) {
    match action {
        Action::Op(_, operands) => values.extend(operands),
        Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
            for argument in arguments {
                if let Argument::Value(passed) = argument {
                    values.extend(passed);
                }
            }
        }
        Action::If(value, _) | Action::New(_, value) | Action::Write(_, value) | Action::Fetch(_, value) => {
            values.push(*value)
        }
        Action::Put(_, address, word) => values.extend([address, word]),
        Action::Share { .. } | Action::Seq(_) | Action::Par(_) | Action::Read(_) => {}
    }
}

impl<'a> Definitions<'a> {
    pub fn of(program: &'a Program) -> Self {
        let binders = index_vec![None; program.values.len()];
        let mut definitions =
            Definitions { program, sites: Vec::new(), ifs: Vec::new(), results: Vec::new(), binders };
        definitions.add(&program.main.body, false, 0);
        definitions
    }

    fn add(&mut self, block: &'a Block, is_in_shared_circuit: bool, branch: usize) {
        for (at, step) in block.steps.iter().enumerate() {
            let parameters =
                lambdas(&step.action).flat_map(|lambda| &lambda.parameters).flat_map(|each| match each {
                    Parameter::Value(values) => &values[..],
                    Parameter::Name(_) => &[],
                });
            for &value in parameters.chain(&step.results) {
                self.binders[value] = Some(self.sites.len() as u32);
            }
            self.sites.push(Site { step, before: &block.steps[..at], is_in_shared_circuit, branch });
            let is_shared = is_in_shared_circuit || matches!(step.action, Action::Share { .. });
            let own = matches!(step.action, Action::If(..)).then(|| 2 * self.ifs.len() + 1);
            self.ifs.extend(own.map(|_| branch));
            for (nth, inner) in inner_blocks(&step.action).enumerate() {
                with_stack(|| self.add(inner, is_shared, own.map_or(branch, |first| first + nth)));
            }
        }
        self.results.extend(&block.results);
    }

    pub fn width(&self, value: ValueId) -> u32 {
        self.program.values[value].width
    }

    pub fn constant(&self, value: ValueId) -> Option<&'a UBig> {
        self.program.values[value].constant.as_ref()
    }

    pub fn site(&self, value: ValueId) -> Option<Site<'a>> {
        Some(self.sites[self.binders[value]? as usize])
    }

    /// Of two values that are in scope together, whether the first already is where the second is bound.
    pub fn precedes(&self, first: ValueId, second: ValueId) -> bool {
        self.binders[first] < self.binders[second]
    }

    /// The operation that makes a value, and its operands.
    pub fn operation(&self, value: ValueId) -> Option<(Op, &'a [ValueId])> {
        if let Action::Op(op, operands) = &self.site(value)?.step.action {
            Some((*op, operands))
        } else {
            None
        }
    }

    /// How many of `count` candidates an index can choose.
    pub fn reachable(&self, index: ValueId, count: usize) -> usize {
        1usize.checked_shl(self.width(index)).map_or(count, |values| values.min(count))
    }

    /// The values that the results and the effects need. `reads` adds what a step needs, once that is needed itself.
    pub fn needed(&self, mut reads: impl FnMut(&Step, &mut Vec<ValueId>)) -> IndexVec<ValueId, bool> {
        let is_pure = |step: &Step| matches!(step.action, Action::Op(..));
        let mut pending = self.results.clone();
        self.sites.iter().filter(|site| !is_pure(site.step)).for_each(|site| reads(site.step, &mut pending));
        let mut needed = index_vec![false; self.binders.len()];
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut needed[value], true)
                && let Some(site) = self.site(value).filter(|site| is_pure(site.step))
            {
                reads(site.step, &mut pending);
            }
        }
        needed
    }
}
