//! Many registers that are stored at once, in one `always` block. A simulator wakes every block in every cycle.

use dashu_int::UBig;

use super::clears::Clear;
use super::syntax::literal;
use super::wires::Wires;
use crate::internal::circuit::{CellId, Circuit, Kind};

/// Fewer registers read better with a statement each.
const SMALLEST_BANK: usize = 64;

/// The reset value and the enable of a cell that is stored from one place.
fn stored(circuit: &Circuit, id: CellId) -> Option<(Option<&UBig>, CellId)> {
    let (Kind::Variable { reset } | Kind::Register { depth: 1, reset }) = &circuit[id].kind else {
        return None;
    };
    let [_, enable] = circuit.inputs(id)[..] else { return None };
    Clear::of(circuit, id).is_none().then_some((reset.as_ref(), enable))
}

/// How many of the first `cells` make a bank; 0 if they make none.
pub fn length(circuit: &Circuit, cells: &[CellId]) -> usize {
    let control = |id| stored(circuit, id).map(|(reset, enable)| (reset.is_some(), enable));
    let Some(first) = control(cells[0]) else { return 0 };
    let alike = cells.iter().take_while(|&&id| control(id) == Some(first)).count();
    if alike < SMALLEST_BANK { 0 } else { alike }
}

/// The lines of the block.
pub fn block(wires: &mut Wires, bank: &[CellId]) -> Vec<String> {
    let (circuit, mut resets, mut stores) = (wires.circuit, Vec::new(), Vec::new());
    for &id in bank {
        let (value, name) = (wires.all(circuit.inputs(id)[0]), wires.name(id));
        if let Some((Some(bits), _)) = stored(circuit, id) {
            resets.push(format!("    {name} <= {};", literal(bits.clone(), circuit[id].width)));
        }
        stores.push(format!("    {name} <= {value};"));
    }
    let (mut lines, enable) = (vec!["always @(posedge clk)".into()], wires.all(circuit.inputs(bank[0])[1]));
    let otherwise = if resets.is_empty() { "" } else { "end else " };
    lines.extend((!resets.is_empty()).then(|| "  if (rst) begin".into()).into_iter().chain(resets));
    lines.push(format!("  {otherwise}if ({enable}) begin"));
    lines.extend(stores.into_iter().chain(["  end".into()]));
    lines
}
