use gos_frontend::op::Op;

use super::verify::{verify, verify_pieces};
use super::{LongLine, Medium, unpack, with_long_lines};
use crate::internal::circuit::{CellId, Circuit, Kind};
use crate::internal::options::{Options, Target};
use crate::internal::pass::{Dumps, Pass};
use crate::internal::tests::build;

fn shift_register(element: &str, length: u32, reset: &str, result: &str) -> String {
    format!(
        "state line: [{element}; {length}] = {reset}
         def main(x: {element}) = let old = !line in line := [x] ++ old[0..{length} - 1]; {result}"
    )
}

/// The depth, the width and the medium of each line.
fn lines(text: &str, target: Target) -> Vec<(u32, u32, Medium)> {
    let circuit = build(text, &Options { target, ..Options::default() }, &mut Dumps::default()).circuit;
    let line = |id| match &circuit[id].kind {
        Kind::LongLine(line) => Some((line.depth, circuit[id].width, line.medium)),
        _ => None,
    };
    circuit.graph.node_indices().filter_map(line).collect()
}

#[test]
fn each_family_holds_a_line_in_what_suits_its_size() {
    let medium = |element, length: u32, target| {
        let text = shift_register(element, length, "0", &format!("old[{}]", length - 1));
        lines(&text, target).first().map(|line| line.2)
    };
    let on_each = |element, length| {
        [Target::Ecp5, Target::Xilinx7, Target::Ice40].map(|on| medium(element, length, on))
    };
    assert_eq!(on_each("u32", 16), [None; 3]);
    assert_eq!(on_each("u2", 40), [None; 3]);
    assert_eq!(on_each("u16", 33), [Medium::Distributed, Medium::ShiftCells, Medium::Block].map(Some));
    assert_eq!(on_each("u16", 80), [Medium::Block, Medium::ShiftCells, Medium::Block].map(Some));
    assert_eq!(on_each("u36", 240), [Some(Medium::Block); 3]);
}

#[test]
fn stretches_of_about_one_length_share_a_line() {
    let text = shift_register("u8", 160, "0", "(old[49], old[99], old[159])");
    assert_eq!(lines(&text, Target::Ice40), [(50, 16, Medium::Block), (59, 8, Medium::Block)]);
}

#[test]
fn a_line_must_delay_as_its_registers_did() {
    let text = shift_register("u16", 80, "[for i in 0..80 => 7]", "(old[39], old[79])");
    let options = Options { skipped: vec![Pass::LONG_LINES], ..Options::default() };
    let old = build(&text, &options, &mut Dumps::default()).circuit;
    let new = with_long_lines(&old, &options).unwrap();
    assert_eq!(verify(&old, &new), Ok(()));
    let cell = new.graph.node_indices().find(|&id| matches!(new[id].kind, Kind::LongLine(_))).unwrap();
    let refused = |spoil: &dyn Fn(&mut Circuit)| {
        let mut spoilt = new.clone();
        spoil(&mut spoilt);
        assert!(verify(&old, &spoilt).unwrap_err().contains("is not what its registers were"));
    };
    let changes: [fn(&mut LongLine); 4] = [
        |line| line.depth += 1,
        |line| line.depth -= 1,
        |line| line.resets.clear(),
        |line| line.resets[0] ^= 1u32 << 16,
    ];
    for change in changes {
        refused(&|circuit| {
            let Kind::LongLine(line) = &mut circuit.graph[cell].kind else { unreachable!() };
            change(line)
        });
    }
    refused(&|circuit| {
        let enable = circuit.graph.find_edge(circuit.inputs(cell)[1], cell).unwrap();
        circuit.graph.remove_edge(enable);
    });
    refused(&|circuit| {
        let readers: Vec<CellId> = circuit.graph.neighbors(cell).collect();
        readers.into_iter().for_each(|reader| circuit.graph[reader].kind = Kind::Op(Op::Slice { low: 0 }));
    });
}

#[test]
fn the_pieces_of_an_integer_must_shift_as_that_did() {
    let text = "state s: u32 = 0x1234  def main(x: u4) = let old = !s in s := x ++ old[4..32]; old[2..7]";
    let old = build(text, &Options::default(), &mut Dumps::default()).circuit;
    let (new, pieces) = unpack::run(&old, 8).unwrap();
    assert_eq!((pieces.len(), verify_pieces(&old, &new, &pieces)), (8, Ok(())));
    let changes: [fn(&mut Kind); 2] = [
        |kind| {
            if let Kind::Register { reset: Some(reset), .. } = kind {
                reset.clear_bit(2)
            }
        },
        |kind| {
            if let Kind::Op(Op::Slice { low: low @ 2 }) = kind {
                *low = 3
            }
        },
    ];
    for change in changes {
        let mut spoilt = new.clone();
        spoilt.graph.node_weights_mut().for_each(|cell| change(&mut cell.kind));
        assert!(verify_pieces(&old, &spoilt, &pieces).is_err());
    }
    let mirrored = pieces.iter().map(|(&piece, &(whole, low))| (piece, (whole, 28 - low))).collect();
    assert!(verify_pieces(&old, &new, &mirrored).is_err());
}
