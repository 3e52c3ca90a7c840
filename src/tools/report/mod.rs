//! The results of `simulate` or `solve` as one HTML page that needs no other file, no network and no script.
//!
//! Computes no statistics: it shows what it is given.

mod listing;
mod meaning;
mod plot;
pub(crate) mod runs;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::output::figures;
use crate::chart::{Chart, StateId};
use crate::front::load::Document;
use crate::tools::render::text::{fill_template, percentage, printable};
use crate::tools::render::{self, Picture};
use listing::Section;
pub(crate) use meaning::Meanings;
use plot::{Plot, Sample, Series};

/// Of an overview, only so many states get a curve.
const MOST_PLOTS: usize = 12;
/// A distribution is drawn in at most about this many steps.
const MOST_STEPS: u64 = 400;

pub(crate) struct Report<'a> {
    pub title: String,
    /// Names and values, such as the seed.
    pub facts: Vec<(String, String)>,
    /// `None` for bounds that are certain.
    pub confidence: Option<f64>,
    /// `None` for a MoDeST file.
    pub chart: Option<(&'a Chart, &'a [Document])>,
    /// The model's text, or why there is none.
    pub modest: Result<String, String>,
    /// The overview among them shades the diagram, at the first point of a sweep.
    pub answers: &'a [Answer],
    pub meanings: Meanings,
}

impl Report<'_> {
    /// What the name of a declared property stands for.
    fn formula(&self, answer: &Answer) -> Option<String> {
        self.meanings.get(&answer.property())?.formula.clone()
    }

    fn unit(&self, answer: &Answer) -> Option<String> {
        match answer.subject {
            Subject::Property => self.meanings.get(&answer.name)?.unit.clone(),
            Subject::State(_) => Some(meaning::SHARE.to_owned()),
            Subject::Transition(_) | Subject::Dropped(_) => Some(format!("per {}", self.chart?.0.time_unit)),
        }
    }

    fn title(&self, answer: &Answer) -> String {
        self.formula(answer).map_or_else(|| answer.property(), |formula| format!("{} = {formula}", answer.name))
    }
}

/// What the template reads.
#[derive(Serialize)]
struct Page<'a> {
    title: &'a str,
    facts: &'a [(String, String)],
    /// Empty for bounds that are certain.
    confidence: String,
    /// The swept constants.
    constants: Vec<&'a str>,
    tables: Vec<Table<'a>>,
    /// Markup, in which all text is already escaped.
    diagram: Option<String>,
    /// The caption of the diagram's shades.
    shading: Option<String>,
    plots: Vec<PlotGroup>,
    listing: Vec<Section>,
    no_listing: &'a str,
}

#[derive(Serialize)]
struct PlotGroup {
    id: &'static str,
    heading: &'static str,
    caption: &'static str,
    plots: Vec<Plot>,
}

#[derive(Serialize)]
struct Table<'a> {
    is_overview: bool,
    is_open: bool,
    rows: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    property: String,
    formula: Option<String>,
    unit: Option<String>,
    point: Vec<&'a str>,
    /// The estimate and its bounds.
    figures: [String; 3],
    /// Runs or states.
    size: u64,
    remarks: String,
}

pub(crate) fn page(report: &Report) -> String {
    let mut listing = report.modest.as_deref().map(listing::sections).unwrap_or_default();
    let (shares, shading) = shares(report.answers);
    let diagram = report.chart.map(|(chart, documents)| {
        let links = listing::link(chart, &mut listing);
        render::svg(&Picture { links, shares, ..Picture::new(documents, Some(chart)) })
    });
    let (asked, overview): (Vec<&Answer>, Vec<_>) =
        report.answers.iter().partition(|answer| answer.subject == Subject::Property);
    let [asked, overview] = [asked, overview].map(|answers| grouped(answers.into_iter(), Answer::property));
    let tables = [(false, &asked), (true, &overview)].map(|(is_overview, groups)| Table {
        is_overview,
        is_open: asked.is_empty(),
        rows: groups.iter().flat_map(|(_, answers)| answers).map(|answer| row(report, answer)).collect(),
    });
    // A sweep that asks for nothing is about the states' shares.
    let of_states =
        overview.iter().filter(|(_, answers)| asked.is_empty() && matches!(answers[0].subject, Subject::State(_)));
    let swept = asked.iter().chain(of_states.take(MOST_PLOTS));
    let time_axis = report.chart.map_or("time".to_owned(), |(chart, _)| format!("time ({})", chart.time_unit));
    let constants =
        report.answers.first().iter().flat_map(|first| &first.point).map(|(name, _)| name.as_str()).collect();
    let sweeps = PlotGroup {
        id: "sweep",
        heading: "Sweep",
        caption: "Each point is an estimate, and its bar the interval.",
        plots: swept.filter_map(|(_, answers)| sweep(report, answers)).collect(),
    };
    let distributions = PlotGroup {
        id: "times",
        heading: "Time to the goal",
        caption: "The share of all runs that had reached the goal by each time.",
        plots: asked
            .iter()
            .filter_map(|(_, answers)| distribution(&report.title(answers[0]), answers, &time_axis))
            .collect(),
    };
    let page = Page {
        title: &report.title,
        facts: &report.facts,
        confidence: report.confidence.map(percentage).unwrap_or_default(),
        constants,
        tables: tables.into_iter().filter(|table| !table.rows.is_empty()).collect(),
        diagram,
        shading,
        plots: [sweeps, distributions].into_iter().filter(|group| !group.plots.is_empty()).collect(),
        listing,
        no_listing: report.modest.as_ref().err().map_or("", String::as_str),
    };
    printable(&fill_template(include_str!("../../../templates/report/page.html.tera"), &page))
}

/// The answers by their keys, in the order in which those first occur.
fn grouped<'a>(
    answers: impl Iterator<Item = &'a Answer>,
    key: impl Fn(&Answer) -> String,
) -> Vec<(String, Vec<&'a Answer>)> {
    let (mut groups, mut index_of) = (Vec::new(), FxHashMap::default());
    for answer in answers {
        let index = *index_of.entry(key(answer)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(answer);
    }
    groups
}

fn row<'a>(report: &Report, answer: &'a Answer) -> Row<'a> {
    let point = answer.point.iter().map(|(_, value)| value.as_str()).collect();
    let remarks = answer.remarks().join(", ");
    let (formula, unit) = (report.formula(answer), report.unit(answer));
    Row { property: answer.property(), formula, unit, point, figures: figures(answer), size: answer.size(), remarks }
}

/// Each state's share of time at the first point, and a caption that says how far to trust them.
fn shares(answers: &[Answer]) -> (FxHashMap<StateId, f64>, Option<String>) {
    let at_first = answers.iter().filter(|answer| answer.point == answers[0].point && answer.estimate.is_finite());
    let of_states: Vec<(StateId, &Answer)> =
        at_first
            .filter_map(|answer| {
                if let Subject::State(index) = answer.subject { Some((StateId::new(index), answer)) } else { None }
            })
            .collect();
    let caption = of_states.first().map(|(_, first)| {
        let at = if first.point.is_empty() { String::new() } else { format!(" at {}", describe_point(first, None)) };
        let doubt = if of_states.iter().all(|(_, answer)| answer.is_settled) {
            ""
        } else {
            " (not settled: the runs may be too short)"
        };
        format!("Long-run share of time{at}{doubt}, to the digits that its interval in the overview supports")
    });
    (of_states.iter().map(|&(state, answer)| (state, known_digits(answer))).collect(), caption)
}

/// A share, rounded at the first digit of its interval's half-width, but never to 0 or 1.
fn known_digits(answer: &Answer) -> f64 {
    let (share, half_width) = (answer.estimate, answer.interval.half_width());
    let unit = 10f64.powf(half_width.min(share).min(1.0 - share).log10().floor());
    if unit > 0.0 { (share / unit).round() * unit } else { share }
}

/// Such as "p = 0.1, N = 3", without the constant at `skipped`.
fn describe_point(answer: &Answer, skipped: Option<usize>) -> String {
    let settings = answer.point.iter().enumerate().filter(|&(index, _)| Some(index) != skipped);
    settings.map(|(_, (name, value))| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// The estimate against the first constant that varies, with a line for each setting of the others.
fn sweep(report: &Report, answers: &[&Answer]) -> Option<Plot> {
    let first = answers.first()?;
    let axis = (0..first.point.len())
        .find(|&index| answers.iter().any(|answer| answer.point.get(index) != first.point.get(index)))?;
    let value = |answer: &Answer| answer.point[axis].1.clone();
    let values: Vec<String> = grouped(answers.iter().copied(), value).into_iter().map(|(value, _)| value).collect();
    // Values such as `true` or `1/3` stand at equal distances, in the order given.
    let are_numbers = values.iter().all(|value| value.parse().is_ok_and(f64::is_finite));
    let position = |answer: &Answer| match are_numbers {
        true => value(answer).parse().ok(),
        false => values.iter().position(|known| *known == value(answer)).map(|index| index as f64),
    };
    let lines = grouped(answers.iter().copied(), |answer| describe_point(answer, Some(axis)));
    let series = lines.into_iter().map(|(name, answers)| {
        let samples = answers.iter().filter_map(|answer| {
            Some(Sample {
                x: position(answer)?,
                y: answer.estimate,
                interval: Some((answer.interval.low, answer.interval.high)),
            })
        });
        Series { name, samples: samples.collect() }
    });
    let categories = if are_numbers { &[][..] } else { &values };
    let unit = report.unit(first);
    plot::plot(
        &report.title(first),
        [&first.point[axis].0, unit.as_deref().unwrap_or("estimate")],
        categories,
        series.collect(),
    )
}

fn distribution(title: &str, answers: &[&Answer], time_axis: &str) -> Option<Plot> {
    let series = answers.iter().filter(|answer| !answer.times.is_empty()).map(|answer| {
        let hits: u64 = answer.times.iter().map(|&(_, count)| count).sum();
        let (mut steps, mut drawn, mut reached) = (vec![(0.0, 0)], 0, 0);
        for &(span, count) in &answer.times {
            reached += count;
            if reached - drawn > hits / MOST_STEPS || reached == hits {
                steps.extend([(span.low, reached - count), (span.high, reached)]);
                drawn = reached;
            }
        }
        let samples =
            steps.into_iter().map(|(x, count)| Sample { x, y: count as f64 / answer.runs as f64, interval: None });
        Series { name: describe_point(answer, None), samples: samples.collect() }
    });
    plot::plot(title, [time_axis, "share of runs at the goal"], &[], series.collect())
}
