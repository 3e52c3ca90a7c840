//! Reads a run back from the JSON of `prove`.

use serde::Deserialize;

use crate::analysis::prove::Run;
use crate::base::diagnostic::codes::prove::BAD_RECORD;
use crate::base::diagnostic::{Diagnostic, FileId, Sources};
use crate::run::trace::Line;

#[derive(Deserialize)]
struct Records {
    results: Vec<Record>,
    error: Option<Record>,
}

#[derive(Deserialize)]
struct Record {
    name: String,
    verdict: String,
    trace: Vec<serde_json::Value>,
    #[serde(rename = "loop")]
    loop_start: Option<usize>,
}

/// The run of the result with this name or number. Without one, the first counterexample, or else the first witness.
pub(crate) fn read(sources: &Sources, file: FileId, wanted: Option<&str>) -> Result<Run, Diagnostic> {
    let file_name = sources.name(file);
    let unreadable = |why: &dyn std::fmt::Display| {
        Diagnostic::new(BAD_RECORD, format!("`{file_name}` is not the JSON of `prove`: {why}"))
            .help("write it with `stochart prove CHART --json > FILE`")
    };
    let Records { results, error } = serde_json::from_str(sources.text(file)).map_err(|error| unreadable(&error))?;
    let records: Vec<Record> = results.into_iter().chain(error).collect();
    let with_runs = || records.iter().filter(|record| !record.trace.is_empty());
    let found = match wanted {
        Some(wanted) => with_runs().find(|record| record.name == wanted).or_else(|| {
            records.get(wanted.parse::<usize>().ok()?.checked_sub(1)?).filter(|record| !record.trace.is_empty())
        }),
        None => with_runs().find(|record| record.verdict == "fails").or_else(|| with_runs().next()),
    };
    let Some(Record { trace, loop_start, .. }) = found else {
        let names: Vec<String> = with_runs().take(12).map(|record| format!("`{}`", record.name)).collect();
        let help = match names.is_empty() {
            true => "only a counterexample or a witness can be replayed, and `prove` has found none".to_owned(),
            false => format!("it has runs for {}", names.join(", ")),
        };
        let which = wanted.map(|wanted| format!(" for `{wanted}`")).unwrap_or_default();
        return Err(Diagnostic::new(BAD_RECORD, format!("`{file_name}` holds no run{which}")).help(help));
    };
    if loop_start.is_some_and(|start| start >= trace.len()) {
        return Err(unreadable(&"a loop starts after the end of its run"));
    }
    let steps = trace.iter().map(Line::from_record).collect::<Result<_, _>>().map_err(|error| unreadable(&error))?;
    Ok(Run { steps, loop_start: *loop_start, ..Run::default() })
}
