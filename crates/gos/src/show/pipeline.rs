//! The picture of a design without loops: one timeline of overlapping runs.

use gos_backend::internal::Compiled;
use gos_backend::internal::schedule::Limit;

use super::parts::Parts;
use super::scopes::Scope;
use super::timeline::{Repeats, Subject, Timeline};
use super::wording;

pub fn timeline(compiled: &Compiled, parts: &Parts, title: &str) -> Timeline {
    let subject = Subject {
        scope: Scope::Run,
        title: format!("{title}: {}", wording::figures(compiled)),
        remark: verdict(compiled),
        repeats: Some(Repeats { noun: "run", ii: compiled.schedule.ii.into(), count: None }),
    };
    Timeline::new(parts, subject)
}

fn verdict(Compiled { design, schedule, .. }: &Compiled) -> String {
    let cause = match &schedule.limit {
        Limit::Unit(unit) => {
            format!("the uses of {} take turns", super::shorten(&design.units[*unit].name, 40))
        }
        Limit::Recurrence { .. } => "each run needs what the one before stored".into(),
        _ => return "A run starts in every cycle.".into(),
    };
    format!("Red limits the II: {cause}.")
}
