//! One line of a trace, as text and as JSON.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::cast::Cast;
use crate::base::expr::Type;

/// From this time on, a row shows only five digits of it.
const LATE: f64 = 1e7;

/// The start of a run, one step, or a dropped event.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// In the model's unit.
    pub time: f64,
    /// The time since the line before, where that is too short to show in a late `time`.
    pub waited: Option<f64>,
    /// An event, an action, `after(…)` or `rate(…)`; none at the start and for a triggerless step.
    pub trigger: Option<String>,
    /// The trigger enabled nothing, so there was no step.
    pub is_dropped: bool,
    /// The names of the active basic states.
    pub active: Vec<String>,
    /// The same states with the ancestors that tell them apart; empty if `active` will do.
    pub paths: Vec<String>,
    /// Outputs and queued events, in order.
    pub sent: Vec<String>,
    /// Each variable's name, and its value afterwards.
    pub variables: Vec<(String, Value)>,
    /// In a run that `prove` has found: the keys of the transitions that fire, by which it is replayed.
    pub fired: Vec<String>,
    /// Of a `.sc` chart, whose `time` is the number of the step, and whose `trigger` names what has `fired`.
    pub(crate) counts_steps: bool,
    /// In such a run: the step ends in a run-time error, and so has no states and no variables.
    pub is_error: bool,
    pub(crate) cast: Cast,
}

/// The value of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// Of a `bool`.
    Bool(bool),
    /// Of an `int`.
    Int(i64),
    /// Of a `real`.
    Real(f64),
}

impl Value {
    pub(crate) fn new(ty: Type, value: f64) -> Self {
        match ty {
            Type::Bool => Self::Bool(value != 0.0),
            Type::Int => Self::Int(value as i64),
            Type::Real => Self::Real(value),
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Real(value) => write!(f, "{value:?}"),
        }
    }
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct Wire<'a> {
    time: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    waited: Option<f64>,
    trigger: Option<Cow<'a, str>>,
    active: Cow<'a, [String]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    paths: Cow<'a, [String]>,
    sent: Cow<'a, [String]>,
    variables: serde_json::Map<String, serde_json::Value>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    dropped: bool,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    fired: Cow<'a, [String]>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    error: bool,
}

impl Line {
    pub(crate) fn heading(&self) -> &'static str {
        match self.counts_steps {
            true => "        step  transitions               active states\n",
            false => "        time  trigger                   active states\n",
        }
    }

    pub(crate) fn json(&self) -> String {
        format!("{}\n", self.record())
    }

    pub(crate) fn record(&self) -> serde_json::Value {
        let variables = self.variables.iter().map(|(name, value)| (name.clone(), serde_json::json!(value)));
        let wire = Wire {
            time: self.time,
            waited: self.waited,
            trigger: self.trigger.as_deref().map(Cow::from),
            active: Cow::from(&self.active),
            paths: Cow::from(&self.paths),
            sent: Cow::from(&self.sent),
            variables: variables.collect(),
            dropped: self.is_dropped,
            fired: Cow::from(&self.fired),
            error: self.is_error,
        };
        serde_json::json!(wire)
    }

    /// The inverse of [`Line::record`].
    pub(crate) fn from_record(record: &serde_json::Value) -> serde_json::Result<Self> {
        let wire = Wire::deserialize(record)?;
        let variables = wire.variables.into_iter().map(|(name, value)| Ok((name, Value::deserialize(value)?)));
        Ok(Self {
            time: wire.time,
            waited: wire.waited,
            trigger: wire.trigger.map(Cow::into_owned),
            is_dropped: wire.dropped,
            active: wire.active.into_owned(),
            paths: wire.paths.into_owned(),
            sent: wire.sent.into_owned(),
            variables: variables.collect::<serde_json::Result<_>>()?,
            fired: wire.fired.into_owned(),
            is_error: wire.error,
            cast: Cast::default(),
            ..Self::default()
        })
    }

    /// This line, when it comes so long after the one before.
    pub(crate) fn after(self, waited: f64) -> Self {
        Self { waited: (self.time >= LATE && 0.0 < waited && waited < 1e-4 * self.time).then_some(waited), ..self }
    }

    /// A row under [`Line::heading`], with the variables that differ from those of `previous`.
    pub(crate) fn row(&self, previous: Option<&Self>) -> String {
        let trigger = self.trigger.as_deref().unwrap_or(if previous.is_some() { "(no trigger)" } else { "(start)" });
        let states = if self.paths.is_empty() { &self.active } else { &self.paths };
        let is_new = |at: usize| previous.and_then(|previous| previous.variables.get(at)) != self.variables.get(at);
        let changes = self.variables.iter().enumerate().filter(|&(at, _)| is_new(at));
        let changes: Vec<String> = changes.map(|(_, (name, value))| format!("{name} = {value}")).collect();
        let remark = self.is_dropped.then_some("(dropped)").or(self.is_error.then_some("(run-time error)"));
        let mut parts = vec![remark.map_or_else(|| states.join(", "), str::to_owned), changes.join(", ")];
        parts.extend((!self.sent.is_empty()).then(|| format!("sends {}", self.sent.join(", "))));
        parts.retain(|part| !part.is_empty());
        let is_ordinary = self.time == 0.0 || (1e-3..LATE).contains(&self.time);
        let time = match self.waited {
            _ if self.counts_steps => self.time.to_string(),
            Some(waited) => format!("+{waited:.4e}"),
            None if is_ordinary => format!("{:.4}", self.time),
            None => format!("{:.4e}", self.time),
        };
        format!("{time:>12}  {trigger:<24}  {}", parts.join("; ")).trim_end().to_owned() + "\n"
    }
}
