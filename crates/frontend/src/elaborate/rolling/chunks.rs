//! The three forms of `for`, a chunk at a time.

use std::ops::Range;

use dashu_int::IBig;

use super::contract::Chunk;
use crate::Span;
use crate::core::{Action, Argument, Lambda, Parameter, ValueId};
use crate::elaborate::Elaborator;
use crate::elaborate::builder::BlockId;
use crate::elaborate::env::Env;
use crate::elaborate::failure::{Result, refuse};
use crate::elaborate::spine::Spine;
use crate::elaborate::surroundings::Surroundings;
use crate::elaborate::terms::check_pattern;
use crate::elaborate::types::Type;
use crate::elaborate::value::{SpannedValue, Value};
use crate::syntax::ast::{self, Fold, TermId};

/// One copy of a loop that is being rolled.
pub struct Roll {
    pub span: Span,
    /// The most calls of one copy of a circuit.
    pub turns: u32,
    low: IBig,
    /// The iterations that are left over. They come first, unrolled, where the most is known.
    spare: u64,
    /// The iterations of a chunk.
    length: u64,
    calls: u64,
    /// How many steps each block in scope had before the loop.
    pub before: Vec<(BlockId, usize)>,
    pub chunks: Vec<Chunk>,
}

impl Roll {
    fn offsets(&self) -> Vec<Range<u64>> {
        let start = |call| self.spare + call * self.length;
        (0..self.calls).map(|call| start(call)..start(call + 1)).collect()
    }
}

impl<'a> Elaborator<'a> {
    /// Cuts a loop that is to be rolled into the chunks that leave the fewest copies of its body.
    pub(in crate::elaborate) fn start_roll(
        &self,
        range: &ast::Range,
        (low, high): &(IBig, IBig),
    ) -> Option<Roll> {
        let span = self.range_span(range);
        let cut = *self.rolling.as_ref().filter(|_| !self.builder.is_speculative)?.cuts.get(&span)?;
        let count = u64::try_from(high - low).ok().filter(|&count| count <= self.limits.steps)?;
        let fewest_bodies =
            (2..=count.min(cut.turns.into())).min_by_key(|calls| count / calls + count % calls)?;
        let calls = if cut.has_long_chunks { fewest_bodies } else { count };
        let before =
            self.builder.scope.iter().map(|&block| (block, self.builder.steps(block).len())).collect();
        let (spare, length) = (count % calls, count / calls);
        Some(Roll {
            span,
            turns: cut.turns,
            low: low.clone(),
            spare,
            length,
            calls,
            before,
            chunks: Vec::new(),
        })
    }

    pub(in crate::elaborate) fn roll_command(
        &mut self,
        mut roll: Roll,
        (range, command): (&ast::Range, TermId),
        env: &Env<'a>,
    ) -> Result<()> {
        let low = roll.low.clone();
        let run = |this: &mut Self, offsets| {
            this.iterate(range, &low, offsets, env, |this, env| {
                this.eval(command, env, Spine::default()).map(drop)
            })
        };
        run(self, 0..roll.spare)?;
        for offsets in roll.offsets() {
            let lambda = self.lambda_within(self.in_chunk(roll.span), roll.span, |this, _| {
                run(this, offsets).map(|()| Vec::new())
            })?;
            self.call_chunk(&mut roll, lambda, None, &[])?;
        }
        self.contract(roll)
    }

    pub(in crate::elaborate) fn roll_comprehension(
        &mut self,
        mut roll: Roll,
        (range, element): (&ast::Range, TermId),
        env: &Env<'a>,
    ) -> Result<Vec<SpannedValue>> {
        let (low, span) = (roll.low.clone(), roll.span);
        let run = |this: &mut Self, offsets| {
            let mut elements = Vec::new();
            this.iterate(range, &low, offsets, env, |this, env| {
                this.spanned_value(element, env).map(|value| elements.push(value))
            })
            .map(|()| elements)
        };
        let mut elements = run(self, 0..roll.spare)?;
        for offsets in roll.offsets() {
            let mut inside = Vec::new();
            let lambda = self.lambda_within(self.in_chunk(span), span, |this, _| {
                inside = run(this, offsets)?;
                inside.iter().try_for_each(|(value, _)| this.require_types(value, span))?;
                Ok(inside.iter().flat_map(|(value, _)| wires(value)).collect())
            })?;
            let mut results = Vec::new();
            for (value, at) in inside {
                let outside = map_integers(&value, |integer| match integer {
                    Value::Wire(wire) => Ok(Value::Wire(self.builder.wire(wire.ty))),
                    other => Ok(other),
                })?;
                results.extend(wires(&outside));
                elements.push((outside, at));
            }
            self.call_chunk(&mut roll, lambda, None, &results)?;
        }
        self.contract(roll).map(|()| elements)
    }

    pub(in crate::elaborate) fn roll_fold(
        &mut self,
        mut roll: Roll,
        (fold, initial): (&Fold, Value),
        env: &Env<'a>,
    ) -> Result<Value> {
        let (low, span) = (roll.low.clone(), roll.span);
        let run = |this: &mut Self, offsets, mut current: Value| {
            this.iterate(&fold.range, &low, offsets, env, |this, env| {
                this.bind_pattern(&fold.pattern, Some(&current), env);
                current = check_pattern(&fold.pattern, this.spanned_value(fold.next, env)?)?.0;
                Ok(())
            })
            .map(|()| current)
        };
        let (mut current, mut word) = (run(self, 0..roll.spare, initial)?, None);
        for offsets in roll.offsets() {
            let run = |this: &mut Self, entry| run(this, offsets.clone(), entry);
            let (entry, plain) = self.forget_known(&current, span, &run)?;
            if word.is_none() || entry.ty() != current.ty() {
                word = self.pack_typed(&entry, span)?;
            }
            let (mut next, mut packed) = (entry.clone(), None);
            let lambda = self.lambda_within(self.in_chunk(span), span, |this, parameters| {
                if let Some(word) = &word {
                    let (parameter, ids) = this.fresh(&word.ty(), span)?;
                    this.builder.assign_name(&parameter, &"carried".into());
                    parameters.push(Parameter::Value(ids));
                    next = this.unpack_typed(&parameter, &entry, span)?;
                }
                next = run(this, next.clone())?;
                this.require_types(&next, span)?;
                packed = this.pack_typed(&next, span)?;
                packed.as_ref().map_or(Ok(Vec::new()), |packed| this.ids(packed, span))
            })?;
            let argument = word.map(|word| self.wire(&word, span)).transpose()?;
            word = packed.map(|packed| Value::Wire(self.builder.wire(packed.ty().int())));
            let results = word.iter().flat_map(wires).collect::<Vec<_>>();
            self.call_chunk(&mut roll, lambda, argument.map(|wire| wire.id), &results)?;
            // The word holds what the plain loop would know too, but the source may need that at compile time.
            current = plain.unwrap_or(next);
            if let Some(word) = &word {
                self.builder.assign_name(word, &"carried".into());
                current = self.unpack_typed(word, &current, span)?;
            }
        }
        self.contract(roll).map(|()| current)
    }

    pub(super) fn in_chunk(&self, span: Span) -> Surroundings {
        self.surroundings.in_circuit().repeated_by("a rolled loop", span)
    }

    /// Leaves an empty step in the place of a chunk, for `contract` to replace.
    fn call_chunk(
        &mut self,
        roll: &mut Roll,
        lambda: Lambda,
        word: Option<ValueId>,
        results: &[ValueId],
    ) -> Result<()> {
        let block = self.builder.current();
        let arguments = word.map(|word| Argument::Value(vec![word])).into_iter().collect();
        roll.chunks.push(Chunk::new(lambda, self.builder.steps(block).len(), arguments));
        self.emit(Action::Par(Box::default()), results, roll.span)
    }

    /// An untyped run-time integer is built anew for each type that it meets, so it cannot leave the λ of its operands.
    fn require_types(&self, value: &Value, span: Span) -> Result<()> {
        let is_stuck = |integer: &Value| {
            matches!(integer, Value::Pending(_)) && integer.scope_block() >= self.builder.current()
        };
        if value.integers().iter().any(is_stuck) {
            return refuse(
                "this loop cannot be rolled",
                span,
                "it gives an untyped integer",
                "give that a type",
            );
        }
        Ok(())
    }

    /// The typed integers of a value as one word, if it has any.
    fn pack_typed(&mut self, value: &Value, span: Span) -> Result<Option<Value>> {
        let typed: Vec<Value> = value.integers().into_iter().filter(|part| part.ty().is_typed()).collect();
        let ty = Type::Tuple(typed.iter().map(Value::ty).collect());
        (!typed.is_empty()).then(|| self.pack(&Value::aggregate(ty, typed), span)).transpose()
    }

    /// `like`, with its typed run-time integers taken from the word that [`Self::pack_typed`] makes of such a value.
    fn unpack_typed(&mut self, word: &Value, like: &Value, span: Span) -> Result<Value> {
        let mut high = 0;
        map_integers(like, |integer| {
            let Type::Int(ty) = integer.ty() else { return Ok(integer) };
            high += ty.width as usize;
            if integer.is_known() {
                return Ok(integer);
            }
            let bits = self.bits(word, high - ty.width as usize..high, span)?;
            self.resize(&bits, ty, span)
        })
    }
}

/// The typed run-time integers of a value.
fn wires(value: &Value) -> Vec<ValueId> {
    let id = |integer| if let Value::Wire(wire) = integer { Some(wire.id) } else { None };
    value.integers().into_iter().filter_map(id).collect()
}

/// A value of the same type, with each integer replaced.
pub fn map_integers(value: &Value, mut replace: impl FnMut(Value) -> Result<Value>) -> Result<Value> {
    let mut integers = value.integers().into_iter();
    Value::assemble(&value.ty(), &mut |_| {
        replace(integers.next().expect("a value has the integers of its type"))
    })
}
