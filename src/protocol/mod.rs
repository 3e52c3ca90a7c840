//! What a generated model promises: the names by which tools find a chart's parts there, and its manifest.

pub(crate) mod manifest;

use crate::base::namer::Namer;

/// The token that orders the regions during a step. It is at most 0 between steps.
pub(crate) const TURN: &str = "turn";
/// The value of [`TURN`] while time may pass.
pub(crate) const STABLE: &str = "STABLE";
/// The value of [`TURN`] right after a step.
pub(crate) const DONE: &str = "DONE";
/// What a free slot of the queue holds.
pub(crate) const NONE: &str = "NONE";
/// The action on which triggerless transitions make their step.
pub(crate) const PROCEED: &str = "proceed";
/// The parameter that picks a composite state's start configuration.
pub(crate) const DECISION: &str = "decision";
/// How the variables of a history start: the one for whether its parent was left, and after it one for each state.
pub(crate) const HAS_LEFT: &str = "hasLeft";
pub(crate) const WAS_IN: &str = "wasIn";
/// How the compact form's copy of a state variable starts, which a history keeps.
pub(crate) const LAST: &str = "last_";
/// Thrown, and never caught, when the queue is full. For this error and the next two, the compact form sets a variable.
pub(crate) const QUEUE_OVERFLOW: &str = "queue_overflow";
/// Thrown, and never caught, when a variable would leave its range in a dialect without ranges.
pub(crate) const OUT_OF_RANGE: &str = "out_of_range";
/// Thrown, and never caught, when a fixed or uniform delay would be negative.
pub(crate) const NEGATIVE_DELAY: &str = "negative_delay";

/// Words of both MoDeST dialects, and of C++, to which MoTor compiles.
const KEYWORDS: &str = "action alt any array binary bool break broadcast by catch clock closed const \
    constrain datatype delay der do else exception false function if impatient int invariant none option \
    palt par patient process property rate real relabel restrict some stop tau then throw transient true \
    try urgent when abort extend float extern for foreach hide include struct typedef var void while with \
    E T S U Pmax Pmin Xmax Xmin Smax Smin error time reward min max abs floor ceil pow sqrt exp log sin cos \
    Exponential Uniform Normal Erlang Weibull LogNormal DiscreteUniform Gamma Exp Uni Norm \
    and and_eq asm auto bitand bitor case char class compl const_cast continue default delete double \
    dynamic_cast enum explicit export friend goto inline long main mutable namespace new not not_eq \
    operator or or_eq private protected public register reinterpret_cast return short signed sizeof \
    static static_cast switch template this typeid typename union unsigned using virtual volatile \
    wchar_t xor xor_eq NULL";

const PROTOCOL_WORDS: [&str; 9] =
    [TURN, PROCEED, DECISION, QUEUE_OVERFLOW, OUT_OF_RANGE, NEGATIVE_DELAY, STABLE, DONE, NONE];

/// A namer whose identifiers are legal in every output, and differ from the names on this page.
pub(crate) fn namer() -> Namer {
    Namer::new(KEYWORDS.split_whitespace().chain(PROTOCOL_WORDS), looks_generated)
}

/// Whether `ident` has a shape that the functions below keep for themselves.
fn looks_generated(ident: &str) -> bool {
    ["isIn", "EV_", "next_clock_", "next_timer_"].into_iter().any(|prefix| ident.starts_with(prefix))
        || ["trans_", "clock_", "timer_", "queue_"].into_iter().any(|prefix| key_after(prefix, ident).is_some())
}

fn key_after<'a>(prefix: &str, ident: &'a str) -> Option<&'a str> {
    ident.strip_prefix(prefix).filter(|key| key.starts_with(|c: char| c.is_ascii_digit()))
}

pub(crate) fn is_queue_slot(ident: &str) -> bool {
    key_after("queue_", ident).is_some()
}

pub(crate) fn is_clock(ident: &str) -> bool {
    key_after("clock_", ident).is_some()
}

pub(crate) fn is_flag(ident: &str) -> bool {
    ident.strip_prefix("isIn").is_some_and(|state| !state.is_empty())
}

/// The name of the clock that belongs to `timer`, if that is the name of a timer.
pub(crate) fn clock_of(timer: &str) -> Option<String> {
    let arrival = || Some(arrival(timer.strip_prefix("next_timer_")?));
    key_after("timer_", timer).map(self::timer).or_else(arrival).map(|(clock, _)| clock)
}

/// The variable for a place in the queue; the oldest event is at 1.
pub(crate) fn queue_slot(place: usize) -> String {
    format!("queue_{place}")
}

/// The constant that stands for the event `ident` in the queue.
pub(crate) fn queue_code(ident: &str) -> String {
    format!("EV_{ident}")
}

/// The variable that says whether the state `ident` is active.
pub(crate) fn flag(ident: &str) -> String {
    format!("isIn{}", key_after("p_", ident).unwrap_or(ident))
}

/// In the compact form, the variable whose value is the active child of the or-state `ident`; the top level has no
/// `ident`. `namer` has given out the chart's identifiers, and after them only those of the or-states before this one.
pub(crate) fn state_variable(ident: Option<&str>, namer: &mut Namer) -> String {
    namer.fresh(&ident.map_or("state".to_owned(), |ident| format!("state_{ident}")))
}

/// In the compact form, the variable that says that the exponential delay `timer` has run out, and the one that
/// keeps its rate.
pub(crate) fn exponential(timer: &str) -> (String, String) {
    (format!("{timer}_due"), format!("{timer}_rate"))
}

/// What is thrown to fire the transition `key`.
pub(crate) fn exception(key: &str) -> String {
    format!("trans_{key}")
}

/// The clock of the `after` transition `key`, and the variable that holds its drawn delay.
pub(crate) fn timer(key: &str) -> (String, String) {
    (format!("clock_{key}"), format!("timer_{key}"))
}

/// The clock of the input `ident`, and the variable that holds the drawn gap to its next arrival.
pub(crate) fn arrival(ident: &str) -> (String, String) {
    (format!("next_clock_{ident}"), format!("next_timer_{ident}"))
}

#[cfg(test)]
mod tests;
