//! The core term under construction.
//!
//! Equal operations are one step, and each goes in the block of its innermost operand. So a pure value is in
//! scope wherever its operands are, and work on outer values alone leaves a branch or a shared circuit.

use std::sync::Arc;

use dashu_int::UBig;
use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Elaborator;
use super::budget::FUEL_PER_WIRE;
use super::failure::Result;
use super::types::Type;
use super::untyped::PendingOp;
use super::value::{Value, Wire};
use crate::Span;
use crate::core::{Action, Block, Ground, Lambda, Name, NameId, Program, Signature, Step, ValueId};
use crate::data::DataType;
use crate::op::{Bits, Op};
use crate::syntax::ast::BinderId;
use crate::value_type::IntType;

define_index_type! {
    /// Of two blocks that are both in scope, the inner one has the greater id.
    pub struct BlockId = u32;
}

/// The body of the top definition.
pub const ROOT: BlockId = BlockId::from_raw_unchecked(0);

type Operands = SmallVec<[ValueId; 4]>;

pub struct CoreBuilder {
    pub program: Program,
    /// The blocks in scope, outermost first.
    pub scope: Vec<BlockId>,
    /// How often each name has been applied.
    pub uses: IndexVec<NameId, u32>,
    /// Whether the steps being made will be thrown away.
    pub is_speculative: bool,
    blocks: IndexVec<BlockId, Vec<Step>>,
    constants: FxHashMap<(u32, UBig), ValueId>,
    operations: FxHashMap<(Op, u32, Operands), ValueId>,
}

impl CoreBuilder {
    pub fn new(name: &str, span: Span) -> Self {
        CoreBuilder {
            program: Program {
                name: name.to_owned(),
                span,
                main: Lambda::default(),
                signature: Signature { parameters: Vec::new(), result: Ground::Com },
                inputs: Vec::new(),
                result: None,
                values: IndexVec::new(),
                names: IndexVec::new(),
                variables: IndexVec::new(),
                memories: IndexVec::new(),
                externs: IndexVec::new(),
                binder_types: Default::default(),
            },
            scope: vec![ROOT],
            uses: IndexVec::new(),
            is_speculative: false,
            blocks: index_vec![Vec::new()],
            constants: FxHashMap::default(),
            operations: FxHashMap::default(),
        }
    }

    pub fn current(&self) -> BlockId {
        self.scope[self.scope.len() - 1]
    }

    pub fn is_in_scope(&self, block: BlockId) -> bool {
        self.scope.binary_search(&block).is_ok()
    }

    pub fn is_empty(&self, block: BlockId) -> bool {
        self.blocks[block].is_empty()
    }

    pub fn steps(&self, block: BlockId) -> &[Step] {
        &self.blocks[block]
    }

    pub fn steps_mut(&mut self, block: BlockId) -> &mut Vec<Step> {
        &mut self.blocks[block]
    }

    /// Takes the steps of a block that will get no more.
    pub fn finish(&mut self, block: BlockId, results: Vec<ValueId>) -> Block {
        Block { steps: std::mem::take(&mut self.blocks[block]), results }
    }

    /// A new integer that the current block will bind.
    pub fn wire(&mut self, ty: IntType) -> Wire {
        let id = self.program.values.push(crate::core::Value { width: ty.width, constant: None, name: None });
        Wire { ty, id, scope_block: self.current() }
    }

    pub fn name(&mut self, name: Name) -> NameId {
        self.uses.push(0);
        self.program.names.push(name)
    }

    /// Names the run-time integers of `value` that have no name yet.
    pub fn assign_name(&mut self, value: &Value, name: &Arc<str>) {
        match value {
            Value::Wire(wire) => {
                let value = &mut self.program.values[wire.id];
                if value.name.is_none() && value.constant.is_none() {
                    value.name = Some(name.clone());
                }
            }
            Value::Aggregate(aggregate) if !value.is_known() && !aggregate.is_named.replace(true) => {
                for (index, part) in aggregate.parts.iter().enumerate() {
                    if !matches!(part, Value::Wire(wire) if self.program.values[wire.id].name.is_some()) {
                        let name = match &aggregate.ty {
                            Type::Record(fields, _) => format!("{name}.{}", fields[index]).into(),
                            Type::Coded(_) => name.clone(),
                            _ => format!("{name}[{index}]").into(),
                        };
                        self.assign_name(part, &name);
                    }
                }
            }
            _ => {}
        }
    }

    /// The bits of a typed integer, if they never change.
    pub fn bits<'v>(&'v self, value: &'v Value) -> Option<Bits<'v>> {
        match value {
            Value::Known(ty, bits) => Some((bits, ty.width)),
            Value::Wire(wire) => {
                let value = &self.program.values[wire.id];
                Some((value.constant.as_ref()?, value.width))
            }
            _ => unreachable!("an operand is a typed integer"),
        }
    }
}

impl Elaborator<'_> {
    /// Remembers, for editors, that `binder` has stood for `value`.
    pub(super) fn record_binder_type(&mut self, binder: BinderId, value: &Value) {
        fn add<T: PartialEq>(seen: &mut Vec<T>, ty: T) {
            const MOST_TYPES: usize = 4;
            if seen.len() < MOST_TYPES && !seen.contains(&ty) {
                seen.reserve_exact(1);
                seen.push(ty);
            }
        }
        let Some(ty) = Some(value.ty()).filter(|ty| ty.is_brief(3)).map(|ty| ty.data_type()) else { return };
        if ty.contains(&mut |ty| matches!(ty, DataType::Float(_) | DataType::Record(_) | DataType::Enum(_))) {
            add(self.surface.binder_types.entry(binder).or_default(), ty);
        } else {
            add(self.builder.program.binder_types.entry(binder).or_default(), ty.erased());
        }
    }

    /// Does `work` in a new block inside the current one.
    pub(super) fn in_new_block<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(BlockId, T)> {
        self.check_nesting(self.builder.scope.len() as u64, span)?;
        self.consume_fuel(2, span)?;
        let block = self.builder.blocks.push(Vec::new());
        self.builder.scope.push(block);
        let result = work(self);
        self.builder.scope.pop();
        Ok((block, result?))
    }

    /// Does `work` only to look at its result: its effects do not happen.
    pub(super) fn speculate<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (was_speculative, mark) =
            (std::mem::replace(&mut self.builder.is_speculative, true), self.effects.mark());
        let result = self.in_new_block(span, work);
        self.effects.forget(mark);
        self.builder.is_speculative = was_speculative;
        let (block, result) = result?;
        self.builder.finish(block, Vec::new());
        Ok(result)
    }

    /// Adds a step to the current block.
    pub(super) fn emit(&mut self, action: Action, results: &[ValueId], span: Span) -> Result<()> {
        self.consume_fuel(FUEL_PER_WIRE, span)?;
        if let Action::Apply(name, _) = action {
            self.builder.uses[name] += u32::from(!self.builder.is_speculative);
        }
        let (block, span) = (self.builder.current(), self.user_span(span));
        self.builder.blocks[block].push(Step { action, results: results.into(), span });
        Ok(())
    }

    /// A value that the current block will bind, and its integers.
    pub(super) fn fresh(&mut self, ty: &Type, span: Span) -> Result<(Value, Vec<ValueId>)> {
        self.consume_fuel(ty.scalars().saturating_mul(FUEL_PER_WIRE), span)?;
        let mut ids = Vec::new();
        let value = Value::assemble(ty, &mut |ty| {
            let wire = self.builder.wire(ty.int());
            ids.push(wire.id);
            if ty.is_typed() {
                return Ok(Value::Wire(wire));
            }
            let open = self.pending(PendingOp::Open, vec![Value::Wire(wire)], span)?;
            self.coerce(&open, ty, span)
        })?;
        Ok((value, ids))
    }

    /// A typed integer as a run-time one.
    pub(super) fn wire(&mut self, value: &Value, span: Span) -> Result<Wire> {
        let (ty, bits) = match value {
            Value::Wire(wire) => return Ok(*wire),
            Value::Known(ty, bits) => (*ty, bits),
            _ => unreachable!("only a typed integer has a wire"),
        };
        let key = (ty.width, (**bits).clone());
        if let Some(&id) = self.builder.constants.get(&key) {
            return Ok(Wire { ty, id, scope_block: ROOT });
        }
        self.consume_fuel(FUEL_PER_WIRE + u64::from(ty.width / 64), span)?;
        let constant = crate::core::Value { width: ty.width, constant: Some(key.1.clone()), name: None };
        let id = self.builder.program.values.push(constant);
        self.builder.constants.insert(key, id);
        Ok(Wire { ty, id, scope_block: ROOT })
    }

    /// The integers of a value. Those that are still untyped take the default type.
    pub(super) fn ids(&mut self, value: &Value, span: Span) -> Result<Vec<ValueId>> {
        self.consume_fuel(value.ty().scalars(), span)?;
        let integers = self.apply_default_type(value, span)?.integers();
        integers.iter().map(|integer| Ok(self.wire(integer, span)?.id)).collect()
    }

    /// Applies an operation to typed integers. The result is known at compile time if they all are.
    pub(super) fn compute(&mut self, op: Op, operands: &[Value], ty: IntType, span: Span) -> Result<Value> {
        let words = u64::from(ty.width / 64);
        self.consume_fuel(operands.len() as u64 / 2 + words, span)?;
        let constants: Option<SmallVec<[Bits; 4]>> =
            operands.iter().map(|value| self.builder.bits(value)).collect();
        if let Some(bits) = constants.map(|constants| op.apply(&constants, ty.width)) {
            self.consume_fuel(words * words.min(64) / 32, span)?;
            let folded = Value::known(ty, bits);
            let is_known = operands.iter().all(Value::is_known);
            return if is_known { Ok(folded) } else { self.wire(&folded, span).map(Value::Wire) };
        }
        let ids = operands.iter().map(|operand| Ok(self.wire(operand, span)?.id)).collect::<Result<_>>()?;
        let scope_block = operands.iter().map(Value::scope_block).max().unwrap_or(ROOT);
        let key = (op, ty.width, ids);
        if let Some(&id) = self.builder.operations.get(&key) {
            return Ok(Value::Wire(Wire { ty, id, scope_block }));
        }
        self.consume_fuel(FUEL_PER_WIRE, span)?;
        let (id, span) = (self.builder.wire(ty).id, self.user_span(span));
        self.builder.blocks[scope_block].push(Step {
            action: Action::Op(op, key.2.clone()),
            results: smallvec![id],
            span,
        });
        self.builder.operations.insert(key, id);
        Ok(Value::Wire(Wire { ty, id, scope_block }))
    }
}
