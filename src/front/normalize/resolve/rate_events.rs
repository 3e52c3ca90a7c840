//! A trigger such as `rate(high)` awaits an event, if the chart sends or declares one of that name.

use super::Part;
use crate::chart::Chart;
use crate::front::draft::{Draft, Transition};
use crate::front::label::{Name, Trigger};

/// The drafts of `parts` with such triggers as events; `None` if `chart`, made from them, shows none.
pub(super) fn as_events(chart: &Chart, parts: &[Part<'_>]) -> Option<Vec<Draft>> {
    let looks_like_rate = |name: &&String| name.ends_with(')') && name.to_lowercase().starts_with("rate");
    let names: Vec<&String> = chart.events.values().map(|event| &event.name).filter(looks_like_rate).collect();
    let awaited = |transition: &Transition| {
        let is_rate = matches!(&transition.trigger, Trigger::After(delay) if delay.is_rate);
        let name = names.iter().find(|name| is_rate && transition.label.starts_with(name.as_str()))?;
        Some(Name { text: name.to_string(), span: transition.span })
    };
    parts.iter().flat_map(|part| &part.draft.transitions).find_map(awaited)?;
    let mut drafts: Vec<Draft> = parts.iter().map(|part| part.draft.clone()).collect();
    for transition in drafts.iter_mut().flat_map(|draft| &mut draft.transitions) {
        if let Some(name) = awaited(transition) {
            transition.trigger = Trigger::Events(vec![name]);
        }
    }
    Some(drafts)
}
