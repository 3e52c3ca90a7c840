//! A verdict as prose, as JSON, and as errors and warnings.

use serde::Serialize;

use crate::analysis::verify::{Difference, LeftOut, RunTimeError, Undecided, Verdict};
use crate::base::diagnostic::codes::verify::{CANNOT_JUDGE, DIFFERS, REACHES_ERROR, VERIFY_LIMIT};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::Type;
use crate::chart::Chart;
use crate::run::step;

pub(crate) fn prose(verdict: &Verdict, subject: &str, assume_urgent: bool) -> String {
    let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    match verdict {
        Verdict::Proved(proof) => {
            let (states, steps) = (count(proof.states, "state"), count(proof.steps, "step"));
            let mut text = format!("proved: {subject} means what the chart means ({states}, {steps})");
            if assume_urgent {
                text += "\n  if every move happens as soon as it can";
            }
            let LeftOut { observers, actions, properties } = &proof.left_out;
            let reasons = [
                ("nothing depends on them", observers),
                ("the chart has no such events", actions),
                ("properties are not compared", properties),
            ];
            for (reason, names) in reasons.into_iter().filter(|(_, names)| !names.is_empty()) {
                text += &format!("\n  left out, since {reason}: {}", names.join(", "));
            }
            text
        }
        Verdict::Differs(difference) => format!("differs: {difference}"),
        Verdict::Undecided(reason) => format!("undecided: {reason}"),
    }
}

/// What a user should know or do about a verdict.
pub(crate) fn problems(verdict: &Verdict, chart: &Chart, max_states: usize) -> Vec<Diagnostic> {
    let problem = match verdict {
        Verdict::Proved(proof) => return proof.errors.iter().map(warning).collect(),
        Verdict::Differs(Difference { summary, span, .. }) => {
            let error = Diagnostic::new(DIFFERS, "the model does not mean what the chart means").at(*span, summary);
            error.help("the trace on standard output is a shortest run that shows it")
        }
        Verdict::Undecided(Undecided::OpenConstants(names)) => {
            let open = chart.constants.iter().filter(|(_, constant)| names.contains(&constant.name));
            return open.map(|(id, _)| step::open_constant(chart, id)).collect();
        }
        Verdict::Undecided(reason) if reason.is_limit() => {
            let unbounded = chart.variables.values().filter(|it| it.range.is_none() && it.ty != Type::Bool);
            let error = Diagnostic::new(VERIFY_LIMIT, "nothing is proved, since a limit was reached");
            let error =
                unbounded.take(8).fold(error, |error, it| error.at(it.span, format!("`{}` has no range", it.name)));
            let help = match reason {
                Undecided::TooManyStates { is_memory: false, .. } => {
                    format!(
                        "keep variables within a small range, or try `--max-states {}`",
                        max_states.saturating_mul(4).max(4)
                    )
                }
                _ => "verify a smaller chart of the same shape".to_owned(),
            };
            error.help(help)
        }
        Verdict::Undecided(reason) => {
            let span = match reason {
                Undecided::CannotJudge { span, .. } | Undecided::Invalid { span, .. } => *span,
                _ => Span::NONE,
            };
            let error = Diagnostic::new(CANNOT_JUDGE, format!("nothing is proved: {reason}")).at(span, "");
            error.help("verify a copy without this part, or compare the two with `stochart simulate`")
        }
    };
    vec![problem]
}

fn warning(error: &RunTimeError) -> Diagnostic {
    let steps: String = error.trace.iter().enumerate().map(|(at, line)| format!("\n{:>3}. {line}", at + 1)).collect();
    let message = format!("chart and model can both fail: {}", error.cause.message);
    Diagnostic { code: REACHES_ERROR, message, ..error.cause.clone() }.note(format!("a shortest run to it:{steps}"))
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum VerdictRecord<'a> {
    Proved {
        states: usize,
        steps: usize,
        errors: Vec<ErrorRecord<'a>>,
        #[serde(flatten)]
        left_out: &'a LeftOut,
    },
    Differs {
        summary: &'a str,
        trace: &'a [String],
        chart: &'a [String],
        model: &'a [String],
    },
    Undecided {
        reason: String,
        limit: bool,
    },
}

#[derive(Serialize)]
struct ErrorRecord<'a> {
    code: &'static str,
    message: &'a str,
    trace: &'a [String],
}

pub(crate) fn json(verdict: &Verdict) -> String {
    let record = match verdict {
        Verdict::Proved(proof) => {
            let errors = proof.errors.iter();
            let errors =
                errors.map(|it| ErrorRecord { code: it.cause.code.id, message: &it.cause.message, trace: &it.trace });
            let (states, steps, left_out) = (proof.states, proof.steps, &proof.left_out);
            VerdictRecord::Proved { states, steps, errors: errors.collect(), left_out }
        }
        Verdict::Differs(Difference { summary, trace, chart, model, .. }) => {
            VerdictRecord::Differs { summary, trace, chart, model }
        }
        Verdict::Undecided(reason) => VerdictRecord::Undecided { reason: reason.to_string(), limit: reason.is_limit() },
    };
    serde_json::json!(record).to_string()
}
