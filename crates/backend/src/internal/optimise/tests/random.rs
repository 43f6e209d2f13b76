//! Random designs, rich in the shapes that the passes look for.

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::op::Op;
use index_vec::IndexVec;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::internal::dataflow::samples::{self, bits};
use crate::internal::dataflow::{Design, Graph, Kind, NodeId, Origin, State, StateId};

pub fn design(seed: u64) -> Design {
    let mut rng = SmallRng::seed_from_u64(seed);
    let widths = [1, rng.random_range(2..6), rng.random_range(6..20), rng.random_range(6..70)];
    let mut maker = Maker { rng, widths, graph: Graph::default(), values: Vec::new() };
    let mut states = IndexVec::<StateId, State>::new();
    for (port, width) in (0..).zip(widths) {
        let reset = bits(&mut maker.rng, width);
        let state = states.push(State { name: "kept".into(), span: Span::default(), width, reset });
        for kind in [Kind::Input(port), Kind::Load(state)] {
            let value = maker.node(kind, &[], width);
            maker.values.push(value);
        }
    }

    for step in 0..24 {
        let width = maker.width();
        let value = maker.idiom(width);
        maker.values.push(value);
        if step % 2 == 1 {
            maker.node(Kind::Output(step / 2), &[value], width);
        }
    }
    for (state, &State { width, .. }) in states.iter_enumerated() {
        let load = maker.values[2 * state.index() + 1];
        let operands = [maker.update(load, 2), maker.value(1)];
        maker.node(Kind::Store(state), &operands, width);
    }
    let filtered = maker.filter(&mut states);
    maker.node(Kind::Output(12), &[filtered], maker.graph[filtered].width);
    Design { states, ..samples::design(maker.graph) }
}

struct Maker {
    rng: SmallRng,
    widths: [u32; 4],
    graph: Graph,
    values: Vec<NodeId>,
}

impl Maker {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    fn width(&mut self) -> u32 {
        self.pick(&self.widths.clone())
    }

    fn node(&mut self, kind: Kind, operands: &[NodeId], width: u32) -> NodeId {
        self.graph.push(kind, operands, width, Origin::default())
    }

    fn op(&mut self, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        self.node(Kind::Op(op), operands, width)
    }

    fn constant(&mut self, width: u32) -> NodeId {
        let bits = bits(&mut self.rng, width);
        self.node(Kind::Const(bits), &[], width)
    }

    /// A constant, or an earlier value made to fit.
    fn value(&mut self, width: u32) -> NodeId {
        if self.rng.random_ratio(1, 5) {
            return self.constant(width);
        }
        let value = *self.values.choose(&mut self.rng).unwrap();
        let op = match self.graph[value].width.checked_sub(width) {
            Some(0) => return value,
            Some(spare) => Op::Slice { low: self.rng.random_range(0..=spare) },
            None => Op::Extend { signed: self.rng.random() },
        };
        self.op(op, &[value], width)
    }

    fn any_value(&mut self) -> NodeId {
        let width = self.width();
        self.value(width)
    }

    fn binary_op(&mut self) -> Op {
        let signed = self.rng.random();
        let costly = self.pick(&[
            Op::Mul { signed },
            Op::Div { signed },
            Op::Rem { signed },
            Op::Shl,
            Op::Shr { signed },
        ]);
        self.pick(&[
            Op::Add,
            Op::Sub,
            Op::Add,
            Op::Sub,
            Op::And,
            Op::Or,
            Op::Xor,
            costly,
            costly,
            Op::Mul { signed },
        ])
    }

    /// An operation on a given value and a random one.
    fn apply(&mut self, op: Op, value: NodeId) -> NodeId {
        let width = self.graph[value].width;
        let other = self.value(width);
        let operands = self.pick(&[[value, other], [other, value]]);
        self.op(op, &operands, width)
    }

    fn idiom(&mut self, width: u32) -> NodeId {
        let (op, value, guard, signed) =
            (self.binary_op(), self.value(width), self.value(1), self.rng.random());
        let (op, operands) = match self.rng.random_range(0..16) {
            0 => {
                let other_op = self.binary_op();
                let other_op = self.pick(&[op, other_op]);
                (Op::Select, vec![guard, self.apply(op, value), self.apply(other_op, value)])
            }
            1 => {
                let other = self.value(width);
                let [add, sub] = [Op::Add, Op::Sub].map(|op| self.op(op, &[value, other], width));
                (Op::Select, self.pick(&[[guard, add, sub], [guard, sub, add]]).to_vec())
            }
            2 => return self.update(value, 2),
            3 => {
                let link = |maker: &mut Self, value| {
                    let op = if op == Op::Add { maker.pick(&[Op::Add, Op::Sub]) } else { op };
                    maker.apply(op, value)
                };
                return (0..5).fold(value, |value, _| link(self, value));
            }
            4 => return (0..8).fold(value, |value, _| self.linear_step(value)),
            5 | 6 => {
                let left = self.any_value();
                let right = self.value(self.graph[left].width);
                let compare = self.pick(&[Op::Eq, Op::Less { signed }, Op::Less { signed }]);
                (Op::Select, vec![self.op(compare, &[left, right], 1), value, self.value(width)])
            }
            7 => (Op::Index, vec![self.any_value(), value, self.value(width), self.value(width)]),
            8 if width > 1 => {
                let low = self.rng.random_range(1..width);
                (Op::Concat, vec![self.value(low), self.value(width - low)])
            }
            9 => (self.pick(&[Op::Add, Op::Sub]), vec![value, self.value(width), guard]),
            10 => (self.pick(&[Op::Shl, Op::Shr { signed }]), vec![value, self.any_value()]),
            11 => return self.extremes(value, signed),
            12 | 13 => return self.conditional_difference(value, signed),
            14 => {
                let sign = self.op(Op::Slice { low: width - 1 }, &[value], 1);
                let operands = [sign, self.constant(width), self.constant(width)];
                (Op::Add, vec![value, self.op(Op::Select, &operands, width)])
            }
            _ => return self.apply(op, value),
        };
        self.op(op, &operands, width)
    }

    /// A network of minima and maxima of a few values.
    fn extremes(&mut self, value: NodeId, signed: bool) -> NodeId {
        let width = self.graph[value].width;
        let mut pool = vec![value, self.value(width), self.value(width)];
        for _ in 0..8 {
            let (left, right) = (self.pick(&pool), self.pick(&pool));
            let signed = signed ^ self.rng.random_ratio(1, 10);
            let less = self.op(Op::Less { signed }, &[left, right], 1);
            let operands = self.pick(&[[less, left, right], [less, right, left]]);
            pool.push(self.op(Op::Select, &operands, width));
        }
        self.op(Op::Xor, &pool[pool.len() - 3..], width)
    }

    /// A comparison and a subtraction of the same values, perhaps at other widths.
    fn conditional_difference(&mut self, value: NodeId, signed: bool) -> NodeId {
        let width = self.graph[value].width;
        let sides = [value, self.value(width)];
        let [compared, subtracted] = [(); 2].map(|()| {
            let (wide, signed) = (width + self.pick(&[0, 0, 3]), self.rng.random());
            let mut sides = sides.map(|side| self.op(Op::Extend { signed }, &[side], wide));
            sides.rotate_left(self.rng.random_range(0..2));
            (sides, wide)
        });
        let less = self.op(Op::Less { signed }, &compared.0, 1);
        let difference = self.op(Op::Sub, &subtracted.0, subtracted.1);
        let (low, zero) =
            (self.pick(&[0, subtracted.1 - width]), self.node(Kind::Const(UBig::ZERO), &[], width));
        let (difference, other) =
            (self.op(Op::Slice { low }, &[difference], width), self.pick(&[value, zero]));
        let operands = self.pick(&[[less, difference, other], [less, other, difference]]);
        self.op(Op::Select, &operands, width)
    }

    /// A shift register, and a sum of functions of its taps, which may also be its input.
    fn filter(&mut self, states: &mut IndexVec<StateId, State>) -> NodeId {
        let (width, wide, signed) = (self.width(), self.widths[3] + 20, self.rng.random());
        let small = self.value(width.div_ceil(2));
        let inputs = [self.value(width), self.op(Op::Extend { signed }, &[small], width)];
        let (input, always) = (self.pick(&inputs), self.node(Kind::Const(UBig::ONE), &[], 1));
        let sometimes = self.value(1);
        let (enable, mut sum, mut taps) = (self.pick(&[always, sometimes]), self.value(wide), vec![input]);
        let (first, reset_width) = (states.len_idx(), self.pick(&[width, width.div_ceil(2), 1]));
        for _ in 0..self.rng.random_range(2..9) {
            let reset = bits(&mut self.rng, reset_width);
            let state = states.push(State { name: "past".into(), span: Span::default(), width, reset });
            taps.push(self.node(Kind::Load(state), &[], width));
        }
        let is_linear = self.rng.random();
        for &tap in &taps[self.rng.random_range(0..2)..] {
            let (narrow, op) =
                (self.constant(width), if is_linear { Op::Mul { signed } } else { self.binary_op() });
            let operands = [tap, narrow].map(|value| self.op(Op::Extend { signed }, &[value], wide));
            let (term, joins) = (self.op(op, &operands, wide), self.pick(&[Op::Add, Op::Sub]));
            sum = self.op(joins, &[sum, term], wide);
        }
        if self.rng.random_ratio(1, 4) {
            taps[0] = self.op(Op::Slice { low: 0 }, &[sum], width);
        }
        for (at, &value) in taps[..taps.len() - 1].iter().enumerate() {
            self.node(Kind::Store(first + at), &[value, enable], width);
        }
        sum
    }

    /// A tree of selects between a value and what is computed from it.
    fn update(&mut self, value: NodeId, depth: u32) -> NodeId {
        let op = self.binary_op();
        match self.rng.random_range(0..2 + 2 * depth) {
            0 => value,
            1 => self.apply(op, value),
            _ => {
                let operands = [self.value(1), self.update(value, depth - 1), self.update(value, depth - 1)];
                self.op(Op::Select, &operands, self.graph[value].width)
            }
        }
    }

    /// A step like that of a CRC.
    fn linear_step(&mut self, value: NodeId) -> NodeId {
        let width = self.graph[value].width;
        let (low, mask, signed) =
            (self.rng.random_range(0..width), self.pick(&[Op::And, Op::Or]), self.rng.random());
        let constants = [self.constant(width), self.constant(width)];
        let one = self.node(Kind::Const(UBig::ONE), &[], 1);
        let shift = self.pick(&[Op::Shl, Op::Shr { signed }]);
        let shifted = self.op(shift, &[value, one], width);
        let feedback = match self.rng.random_range(0..5) {
            0 => self.op(mask, &[value, constants[0]], width),
            1 => self.op(Op::Not, &[value], width),
            4 if low + 2 <= width => {
                let (index, third) = (self.op(Op::Slice { low }, &[value], 2), self.constant(width));
                let fourth = self.op(Op::Xor, &[constants[0], constants[1], third], width);
                let fourth = self.pick(&[fourth, fourth, third]);
                self.op(Op::Index, &[index, constants[0], constants[1], third, fourth], width)
            }
            choice => {
                let bit = self.op(if choice == 2 { Op::Parity } else { Op::Slice { low } }, &[value], 1);
                self.op(Op::Select, &[bit, constants[0], constants[1]], width)
            }
        };
        self.op(Op::Xor, &[shifted, feedback], width)
    }
}
