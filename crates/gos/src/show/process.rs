//! The timeline of the transitions from one head of a process.

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::controller::{Flow, HeadId};
use gos_backend::internal::report::describe;
use gos_backend::internal::schedule::ControllerTiming;

use super::scopes::Scope;
use super::timeline::{Repeats, Subject};
use super::{shorten, wording};

/// Whether it is a process of one head and no loop.
pub fn is_plain(flow: &Flow) -> bool {
    flow.process.is_some() && flow.heads.len() == 1 && flow.loops.is_empty()
}

pub fn subject(compiled: &Compiled, flow: &Flow, timing: &ControllerTiming, head: HeadId) -> Subject {
    let scope = Scope::Head(head);
    let title =
        if is_plain(flow) { "Each pass".into() } else { format!("From {}", wording::head_name(flow, head)) };
    let Some(again) = flow.repetition(head) else {
        let remark = "Cycles count from the start of the transition.".into();
        return Subject { scope, title, remark, repeats: None };
    };
    let noun = if flow.transitions[again].is_iteration { "iteration" } else { "pass" };
    let ii = u64::from(timing.intervals[again]);
    let remark = match describe(&timing.limits[again], &compiled.design).filter(|_| ii > 1) {
        Some(limit) => format!("Red limits the II: {}.", shorten(&limit, 80)),
        None if ii > 1 => format!("Unless it waits, one {noun} starts every {ii} cycles."),
        None => format!("Unless it waits, one {noun} starts in every cycle."),
    };
    Subject {
        scope,
        title: format!("{title}: II {ii}"),
        remark,
        repeats: Some(Repeats { noun, ii, count: None }),
    }
}
