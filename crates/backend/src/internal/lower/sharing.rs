//! Which circuit serves each call that the run makes.

use gos_frontend::core::{Extern, ExternId, Name, NameId};
use gos_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::positions::{BlockId, StepId};
use super::trace::{Body, Callee, CalleeId, Copies, Trace};
use crate::internal::dataflow::CallId;

#[derive(Default)]
pub struct Sharing {
    /// The calls of shared circuits that have not returned, outermost first.
    active: Vec<(NameId, Span)>,
    /// The circuits of each `share`: one for each depth to which its calls nest in each other.
    levels: FxHashMap<NameId, Vec<CalleeId>>,
    /// The parts of shared circuits, by their syntax and by which run of it within a call.
    parts: FxHashMap<(CalleeId, Part, u32), CalleeId>,
    runs: FxHashMap<(CallId, Part), u32>,
}

/// The syntax inside a shared circuit that is a callee of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Argument(BlockId),
    Extern(StepId),
}

impl Sharing {
    /// Starts a call of a `share`.
    pub fn enter(
        &mut self,
        trace: &mut Trace,
        (id, name): (NameId, &Name),
        copies: u32,
        span: Span,
    ) -> Result<CallId, Diagnostic> {
        let outer: Vec<Span> = self.active.iter().filter(|call| call.0 == id).map(|call| call.1).collect();
        if outer.len() >= copies as usize {
            return Err(reentrant(name, outer[0], span));
        }
        let levels = self.levels.entry(id).or_default();
        if levels.len() == outer.len() {
            let callee = Callee {
                name: name.name.clone(),
                span: name.span,
                copies: Copies::Own(copies),
                body: Body::Logic,
            };
            levels.push(trace.callees.push(callee));
            for (level, &callee) in (0..).zip(levels.iter()) {
                trace.callees[callee].copies = Copies::Own((copies - level).div_ceil(levels.len() as u32));
            }
        }
        self.active.push((id, span));
        Ok(trace.calls.push((levels[outer.len()], span)))
    }

    pub fn leave(&mut self) {
        self.active.pop();
    }

    /// Starts a run of an argument that a shared circuit's call `within` passed on. Its clients decide how
    /// often that happens, so it is a circuit of its own.
    pub fn enter_argument(
        &mut self,
        trace: &mut Trace,
        within: CallId,
        lambda: BlockId,
        span: Span,
    ) -> CallId {
        let callee = self.part(trace, within, Part::Argument(lambda), Body::Logic);
        trace.calls.push((callee, span))
    }

    /// The instance of an extern for this use: its own, unless the use is in a shared circuit.
    pub fn instance(
        &mut self,
        trace: &mut Trace,
        within: Option<CallId>,
        step: StepId,
        (id, module): (ExternId, &Extern),
    ) -> CalleeId {
        let body = Body::Extern(id);
        match within {
            Some(within) => self.part(trace, within, Part::Extern(step), body),
            None => {
                let (name, span) = (module.name.clone(), module.span);
                trace.callees.push(Callee { name, span, copies: Copies::Own(1), body })
            }
        }
    }

    fn part(&mut self, trace: &mut Trace, within: CallId, syntax: Part, body: Body) -> CalleeId {
        let whole = trace.calls[within].0;
        let run = self.runs.entry((within, syntax)).and_modify(|runs| *runs += 1).or_insert(0);
        *self.parts.entry((whole, syntax, *run)).or_insert_with(|| {
            let (name, span) = (trace.callees[whole].name.clone(), trace.callees[whole].span);
            trace.callees.push(Callee { name, span, copies: Copies::As(whole), body })
        })
    }
}

fn reentrant(shared: &Name, outer: Span, inner: Span) -> Diagnostic {
    let name = &shared.name;
    Diagnostic::error(format!("no pipeline exists: a call of the shared circuit `{name}` overtakes another"))
        .label(inner, "this call starts and finishes inside the other")
        .label(outer, "while this call waits for its argument")
        .label(shared.span, format!("`{name}` is shared here"))
        .note("a shared circuit answers first in, first out, and a by-name argument runs during the call")
        .help(format!(
            "evaluate the inner call first, with `let` or by giving the parameter a value type such as `u16`; \
             or make `{name}` a `def`, or allow more copies with `share[k]`"
        ))
}
