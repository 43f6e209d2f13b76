//! Designs and values for the tests of passes.

use dashu_int::UBig;
use gos_frontend::core::Input;
use gos_frontend::op::ones;
use gos_frontend::value_type::IntType;
use gos_frontend::{Span, ValueType};
use index_vec::IndexVec;
use rand::RngExt;
use rand::rngs::SmallRng;

use super::{Design, Graph, Kind};

/// A design with no store and no units, whose ports are those of `top`.
pub fn design(top: Graph) -> Design {
    let ports = |is_port: fn(&Kind) -> bool| {
        let widths = top.nodes.iter().filter(move |node| is_port(&node.kind)).map(|node| node.width);
        widths.map(|width| ValueType::Int(IntType { signed: false, width }))
    };
    let input = |ty| Input { name: "x".into(), ty, span: Span::default() };
    Design {
        settings: 0..0,
        span: Span::default(),
        inputs: ports(|kind| matches!(kind, Kind::Input(_))).map(input).collect(),
        result: Some(ValueType::Tuple(ports(|kind| matches!(kind, Kind::Output(_))).collect())),
        top,
        units: IndexVec::new(),
        calls: IndexVec::new(),
        states: IndexVec::new(),
        memories: IndexVec::new(),
        lanes: Default::default(),
        controller: None,
    }
}

/// Random bits that favour long runs, since those make carries travel and hit the edges of ranges.
pub fn bits(rng: &mut SmallRng, width: u32) -> UBig {
    let at = rng.random_range(0..width);
    let noise =
        UBig::from_le_bytes(&Vec::from_iter((0..width.div_ceil(8)).map(|_| rng.random()))) & ones(width);
    match rng.random_range(0..13) {
        0 => UBig::ZERO,
        1 => UBig::ONE,
        2 => ones(width),
        3 => UBig::ONE << (width as usize - 1),
        4 => UBig::ONE << at as usize,
        5 => ones(at),
        6 => ones(width) ^ ones(at),
        7 => noise & ones(at),
        8 => noise | ones(at),
        _ => noise,
    }
}

/// Random bits for each parameter.
pub fn inputs(rng: &mut SmallRng, design: &Design) -> Vec<UBig> {
    design.inputs.iter().map(|input| bits(rng, input.ty.width() as u32)).collect()
}
