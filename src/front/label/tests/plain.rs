//! Syntax in a plain form that shows how it was read.

use crate::base::expr::{Measure, Operand};
use crate::front::label::*;

pub(super) fn show(expr: &Expr) -> String {
    expr.print(&mut |leaf| match leaf {
        Leaf::Name(name) => name.clone(),
        Leaf::IsIn(path) => format!("isIn({})", path.join("|")),
        Leaf::Prose(words) => format!("'{words}'"),
        Leaf::Duration(amount, unit) => format!("{{{} {}}}", show(amount), unit.symbol()),
        Leaf::Unit { unit, .. } => format!("{{{}}}", unit.symbol()),
        Leaf::OfCopies(asked) => asked.show(&show),
        Leaf::Scenario(fate, name) => fate.of(name),
    })
}

pub(super) fn show_delay(delay: &Delay) -> String {
    let arguments: Vec<String> = delay.arguments.iter().map(show).collect();
    let given_as = delay.given_as.map(|name| format!("{name:?}")).unwrap_or_default();
    format!("{}{given_as}({})", delay.distribution.keyword(), arguments.join(", "))
}

pub(super) fn show_actions(actions: &[Action]) -> String {
    let each = actions.iter().map(|action| match action {
        Action::Send(event) => format!(" !{}", event.text),
        Action::Assign { variable, value } => format!(" {}:={}", variable.text, show(value)),
    });
    each.collect()
}

pub(super) fn show_edge(label: &EdgeLabel) -> String {
    let trigger = match &label.trigger {
        Trigger::None => String::new(),
        Trigger::Events(events) => events.iter().map(|event| format!("<{}>", event.text)).collect(),
        Trigger::After(delay) if delay.is_rate => format!("rate({})", show(&delay.arguments[0])),
        Trigger::After(delay) => show_delay(delay),
    };
    let guard = match &label.guard {
        None => String::new(),
        Some(Guard::Else(_)) => " [ELSE]".to_owned(),
        Some(Guard::Holds(condition)) => format!(" [{}]", show(condition)),
    };
    trigger + &guard + &show_actions(&label.actions)
}

pub(super) fn show_query(query: &Query) -> String {
    let measure = match &query.measure {
        Measure::Reach { goal, holding, from, within } => {
            let parts = [(" via", holding), (" from", from)];
            let parts = parts.iter().filter_map(|(word, part)| Some(format!("{word} {}", show(part.as_ref()?))));
            format!("reach {}{} by {:?}", show(goal), parts.collect::<String>(), within.as_ref().map(show))
        }
        Measure::Total { reward, goal } => {
            format!("total {:?} to {}", reward.as_ref().map(|name| &name.text), show(goal))
        }
        Measure::LongRun(value) => format!("mean {}", show(value)),
        Measure::LongRunReward(name) => format!("rate {}", name.text),
        Measure::At { time, value } => format!("{} at {}", show(value), show(time)),
        Measure::Average { time, value } => format!("{} over {}", show(value), show(time)),
        Measure::Cumulative { time, value } => format!("sum {} to {}", show(value), show(time)),
        Measure::CumulativeReward { time, reward } => format!("earn {} to {}", reward.text, show(time)),
        Measure::Quantile { level, goal } => format!("{} of times to {}", show(level), show(goal)),
        Measure::Calculation(formula) => formula.print(&mut |operand| match operand {
            Operand::Result(part) => format!("<{}>", show_query(part)),
            Operand::Constant(number) => show(number),
        }),
    };
    let optimum = query.optimum.iter().map(|optimum| format!("{optimum:?} "));
    let threshold = query.threshold.iter().map(|(op, number)| format!(", {} {}", op.symbol(), show(number)));
    optimum.chain([measure.replace('"', "")]).chain(threshold).collect()
}

pub(super) fn show_declaration(declaration: &Declaration) -> String {
    let value = |value: &Option<Expr>| value.as_ref().map(|value| format!("={}", show(value))).unwrap_or_default();
    match declaration {
        Declaration::Constant { name, ty, value: given } => format!("const {ty:?} {}{}", name.text, value(given)),
        Declaration::Variable { name, ty, range, initial } => {
            let range = range.as_ref().map(|(low, high)| format!("({}..{})", show(low), show(high)));
            format!("{ty}{} {}{}", range.unwrap_or_default(), name.text, value(initial))
        }
        Declaration::Input { name, arrivals: Arrivals::Every(gaps) } => format!("<{}> {}", name.text, show_delay(gaps)),
        Declaration::Input { name, arrivals } => format!("<{}> {arrivals:?}", name.text),
        Declaration::Initial(path) => format!("initial {}", path.parts.join("|")),
        Declaration::TimeUnit(unit, _) => format!("{unit:?}"),
        Declaration::Priority { inner, .. } => format!("inner {inner}"),
        Declaration::Queue(length, _) => format!("queue {length}"),
        Declaration::Property { name, text, .. } => format!("{} is {text}", name.text),
        Declaration::Formula { name, value } => format!("{} for {}", name.text, show(value)),
        Declaration::Copies(Copies { name, range: (low, high), own, .. }) => {
            format!("{}[{}..{}] {{{}}}", name.text, show(low), show(high), show_declarations(own))
        }
        Declaration::Assertion(assertion) => format!("{assertion:?}"),
        Declaration::Event(name) => format!("own <{}>", name.text),
        Declaration::Shared(name) => format!("shared {}", name.text),
        Declaration::Reward { name, in_states, conditional, on_events } => {
            let conditional = conditional.iter().map(|(holds, amount)| format!(" {}?{}", show(amount), show(holds)));
            let states = in_states.iter().map(|(path, amount)| format!(" {}@{}", show(amount), path.parts.join("|")));
            let events = on_events.iter().map(|(event, amount)| format!(" {}!{}", show(amount), event.text));
            name.text.clone() + &states.chain(conditional).chain(events).collect::<String>()
        }
    }
}

pub(super) fn show_declarations(found: &[Declaration]) -> String {
    found.iter().map(show_declaration).collect::<Vec<_>>().join("; ")
}
