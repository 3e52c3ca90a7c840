//! Identifiers for generated models, and the names by which tools find a chart's parts there.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::chart::{Chart, EventId, RewardRef, StateId, TransitionId};

/// The lines above the properties and the rewards that stand in comments, which `simulate` reads back.
pub(crate) const PROPERTIES_HEADING: &str = "Properties of the chart that this dialect cannot state:";
pub(crate) const REWARDS_HEADING: &str = "Rewards of the chart, for each unit of time or on each event:";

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
/// Thrown, and never caught, when the queue is full.
pub(crate) const QUEUE_OVERFLOW: &str = "queue_overflow";
/// Thrown, and never caught, when a variable would leave its range in a dialect without ranges.
pub(crate) const OUT_OF_RANGE: &str = "out_of_range";
/// Thrown, and never caught, when a fixed or uniform delay would be negative.
pub(crate) const NEGATIVE_DELAY: &str = "negative_delay";

/// Words of both MoDeST dialects, and of C++, to which MoTor compiles.
const KEYWORDS: &str = "action alt any array binary bool break broadcast by catch clock closed const \
    constrain datatype delay der do else exception false function if impatient int invariant none option \
    palt par patient process property rate real relabel restrict some stop tau then throw transient true \
    try urgent when abort extend float extern for foreach hide include struct typedef var void while \
    T S U Pmax Pmin Xmax Xmin Smax Smin error time reward min max abs floor ceil pow sqrt exp log sin cos \
    Exponential Uniform Normal Erlang Weibull LogNormal DiscreteUniform Gamma Exp Uni Norm \
    and and_eq asm auto bitand bitor case char class compl const_cast continue default delete double \
    dynamic_cast enum explicit export friend goto inline long main mutable namespace new not not_eq \
    operator or or_eq private protected public register reinterpret_cast return short signed sizeof \
    static static_cast switch template this typeid typename union unsigned using virtual volatile \
    wchar_t xor xor_eq NULL";

const PROTOCOL_WORDS: [&str; 9] =
    [TURN, PROCEED, DECISION, QUEUE_OVERFLOW, OUT_OF_RANGE, NEGATIVE_DELAY, STABLE, DONE, NONE];

/// Hands out identifiers that are legal in every output and differ from each other.
///
/// Give it the names that [`Namer::is_legal`] accepts first, so that those stay as they are.
pub(crate) struct Namer {
    reserved: FxHashSet<&'static str>,
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl Default for Namer {
    fn default() -> Self {
        let reserved = KEYWORDS.split_whitespace().chain(PROTOCOL_WORDS).collect();
        Self { reserved, taken: FxHashSet::default(), last_suffix: FxHashMap::default() }
    }
}

impl Namer {
    /// A namer for further names beside those of `chart`.
    pub fn beside(chart: &Chart) -> Self {
        let states = chart.states.values().map(|state| &state.ident);
        let taken = states
            .chain(chart.events.values().map(|event| &event.ident))
            .chain(chart.variables.values().map(|variable| &variable.ident))
            .chain(chart.constants.values().map(|constant| &constant.ident))
            .chain(chart.rewards.values().map(|reward| &reward.ident))
            .chain(chart.properties.iter().map(|property| &property.ident));
        Self { taken: taken.cloned().collect(), ..Self::default() }
    }

    /// Whether `text` can be an identifier as it is.
    pub fn is_legal(&self, text: &str) -> bool {
        text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !self.reserved.contains(text)
            && !looks_generated(text)
    }

    /// A new identifier that is as close to `text` as can be.
    pub fn fresh(&mut self, text: &str) -> String {
        let mut ident = if self.is_legal(text) { text.to_owned() } else { spell(text) };
        if !ident.starts_with(|c: char| c.is_ascii_alphabetic()) || looks_generated(&ident) {
            ident.insert_str(0, "n_");
        } else if self.reserved.contains(ident.as_str()) {
            ident.push('_');
        }
        let stem = ident.trim_end_matches('_');
        let stem = if looks_generated(&format!("{stem}_2")) { format!("n_{stem}") } else { stem.to_owned() };
        while self.taken.contains(&ident) {
            let suffix = self.last_suffix.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            ident = format!("{stem}_{suffix}");
        }
        self.taken.insert(ident.clone());
        ident
    }
}

/// Whether `ident` has a shape that the functions below keep for themselves.
fn looks_generated(ident: &str) -> bool {
    let numbered =
        |prefix: &str| ident.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    ["isIn", "EV_", "next_clock_", "next_timer_"].into_iter().any(|prefix| ident.starts_with(prefix))
        || ["trans_", "clock_", "timer_", "queue_"].into_iter().any(numbered)
}

/// `text` in ASCII letters, digits and single `_`, with words for the signs that carry meaning.
fn spell(text: &str) -> String {
    const SIGNS: [(&str, &str); 16] = [
        ("ä", "ae"),
        ("ö", "oe"),
        ("ü", "ue"),
        ("Ä", "Ae"),
        ("Ö", "Oe"),
        ("Ü", "Ue"),
        ("<-", " left "),
        ("->", " right "),
        ("<=", " le "),
        (">=", " ge "),
        ("==", " eq "),
        ("!=", " ne "),
        ("<", " lt "),
        (">", " gt "),
        ("!", " not "),
        ("*", " any "),
    ];
    let worded =
        SIGNS.iter().fold(text.trim_end_matches('!').to_owned(), |text, (sign, word)| text.replace(sign, word));
    let ascii = deunicode::deunicode(&worded);
    let words: Vec<&str> = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_")
}

/// The variable for a place in the queue; the oldest event is at 1.
pub(crate) fn queue_slot(place: usize) -> String {
    format!("queue_{place}")
}

impl Chart {
    /// The variable through which a model's properties sum `reward`.
    pub fn reward_name(&self, reward: RewardRef, namer: &mut Namer) -> String {
        match reward {
            RewardRef::Declared(id) => self.rewards[id].ident.clone(),
            RewardRef::Count(event) => namer.fresh(&format!("count_{}", self.events[event].ident)),
        }
    }

    /// The constant that stands for `event` in the queue.
    pub fn queue_code(&self, event: EventId) -> String {
        format!("EV_{}", self.events[event].ident)
    }

    /// The variable that says whether `state` is active. A region shares its and-state's, and
    /// the root has none.
    pub fn flag_name(&self, state: StateId) -> Option<String> {
        let boxed = &self.states[self.path_up(state).find(|&id| !self.is_boxless(id))?];
        let number = boxed.ident.strip_prefix("p_").filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        Some(format!("isIn{}", number.unwrap_or(&boxed.ident)))
    }

    /// The clock of an `after` transition, and the variable that holds its drawn delay.
    pub fn timer_names(&self, transition: TransitionId) -> (String, String) {
        let key = &self.transitions[transition].key;
        (format!("clock_{key}"), format!("timer_{key}"))
    }

    /// The clock of an input with arrivals, and the variable that holds its drawn gap.
    pub fn arrival_names(&self, input: EventId) -> (String, String) {
        let ident = &self.events[input].ident;
        (format!("next_clock_{ident}"), format!("next_timer_{ident}"))
    }
}

#[cfg(test)]
mod tests;
