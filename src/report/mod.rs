//! The results of a simulation as one HTML page that needs no other file, no network and no script.
//!
//! Computes no statistics: it shows what it is given.

mod listing;
mod plot;

use serde::Serialize;

use crate::chart::{Chart, StateId};
use crate::load::Document;
use crate::render::text::{fill_template, percentage, printable, rounded};
use crate::render::{self, Picture};
use listing::Section;
use plot::{Plot, Sample, Series};

pub(crate) struct Report<'a> {
    pub title: String,
    /// Names and values, such as the seed.
    pub facts: Vec<(String, String)>,
    pub confidence: f64,
    /// `None` for a MoDeST file.
    pub chart: Option<(&'a Chart, &'a [Document])>,
    /// Each state's share of time.
    pub shares: Vec<(StateId, f64)>,
    pub shares_caption: String,
    /// The model's text, or why there is none.
    pub modest: Result<String, String>,
    pub answers: Vec<Answer>,
}

/// One property at one point of a sweep.
pub(crate) struct Answer {
    pub property: String,
    /// The swept constants and their values.
    pub point: Vec<(String, String)>,
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
    pub runs: u64,
    pub remarks: Vec<String>,
    /// Ascending times, each with the share of all runs that had reached the goal by then.
    pub times: Vec<(f64, f64)>,
}

/// What the template reads.
#[derive(Serialize)]
struct Page<'a> {
    title: &'a str,
    facts: &'a [(String, String)],
    confidence: String,
    /// The swept constants.
    constants: Vec<&'a str>,
    rows: Vec<Row<'a>>,
    /// Markup, in which all text is already escaped.
    diagram: String,
    shares_caption: &'a str,
    is_shaded: bool,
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
struct Row<'a> {
    property: &'a str,
    point: Vec<&'a str>,
    estimate: String,
    low: String,
    high: String,
    runs: u64,
    remarks: &'a [String],
}

pub(crate) fn page(report: &Report) -> String {
    let mut listing = report.modest.as_deref().map(listing::sections).unwrap_or_default();
    let diagram = report.chart.map(|(chart, documents)| {
        let (links, shares) = (listing::link(chart, &mut listing), report.shares.iter().copied().collect());
        render::svg(&Picture { links, shares, ..Picture::new(documents, Some(chart)) })
    });
    let by_property = grouped(report.answers.iter(), |answer| answer.property.clone());
    let time_unit = report.chart.map(|(chart, _)| format!(" ({})", chart.time_unit)).unwrap_or_default();
    let constants =
        report.answers.first().iter().flat_map(|first| &first.point).map(|(name, _)| name.as_str()).collect();
    let sweeps = PlotGroup {
        id: "sweep",
        heading: "Sweep",
        caption: "Each point is an estimate, and its bar the interval.",
        plots: by_property.iter().filter_map(|(property, answers)| sweep(property, answers)).collect(),
    };
    let distributions = PlotGroup {
        id: "times",
        heading: "Time to the goal",
        caption: "The share of all runs that had reached the goal by each time.",
        plots: by_property.iter().filter_map(|(name, answers)| distribution(name, answers, &time_unit)).collect(),
    };
    let page = Page {
        title: &report.title,
        facts: &report.facts,
        confidence: percentage(report.confidence),
        constants,
        rows: by_property.iter().flat_map(|(_, answers)| answers).map(|answer| row(answer)).collect(),
        diagram: diagram.unwrap_or_default(),
        shares_caption: &report.shares_caption,
        is_shaded: !report.shares.is_empty(),
        plots: [sweeps, distributions].into_iter().filter(|group| !group.plots.is_empty()).collect(),
        listing,
        no_listing: report.modest.as_ref().err().map_or("", String::as_str),
    };
    printable(&fill_template(include_str!("../../templates/report/page.html.tera"), &page))
}

/// The answers by their keys, in the order in which those first occur.
fn grouped<'a>(
    answers: impl Iterator<Item = &'a Answer>,
    key: impl Fn(&Answer) -> String,
) -> Vec<(String, Vec<&'a Answer>)> {
    let (mut groups, mut index_of) = (Vec::new(), rustc_hash::FxHashMap::default());
    for answer in answers {
        let index = *index_of.entry(key(answer)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(answer);
    }
    groups
}

fn row(answer: &Answer) -> Row<'_> {
    // Two digits of the interval's width are shown, so that its ends differ.
    let digits = (answer.estimate.abs() / (answer.high - answer.low)).log10().ceil() + 2.0;
    let digits = if digits.is_finite() { digits.clamp(3.0, 12.0) as usize } else { 6 };
    let [estimate, low, high] = [answer.estimate, answer.low, answer.high].map(|value| rounded(value, digits));
    let point = answer.point.iter().map(|(_, value)| value.as_str()).collect();
    Row { property: &answer.property, point, estimate, low, high, runs: answer.runs, remarks: &answer.remarks }
}

/// Such as "p = 0.1, N = 3", without the constant at `skipped`.
fn describe_point(answer: &Answer, skipped: Option<usize>) -> String {
    let settings = answer.point.iter().enumerate().filter(|&(index, _)| Some(index) != skipped);
    settings.map(|(_, (name, value))| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// The estimate against the first constant that varies, with a line for each setting of the others.
fn sweep(property: &str, answers: &[&Answer]) -> Option<Plot> {
    let first = answers.first()?;
    let axis = (0..first.point.len())
        .find(|&index| answers.iter().any(|answer| answer.point.get(index) != first.point.get(index)))?;
    let value = |answer: &Answer| answer.point.get(axis).map(|(_, value)| value.clone()).unwrap_or_default();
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
            Some(Sample { x: position(answer)?, y: answer.estimate, interval: Some((answer.low, answer.high)) })
        });
        Series { name, samples: samples.collect() }
    });
    let categories = if are_numbers { &[][..] } else { &values };
    plot::plot(property, [&first.point[axis].0, "estimate"], categories, series.collect())
}

fn distribution(property: &str, answers: &[&Answer], time_unit: &str) -> Option<Plot> {
    let series = answers.iter().filter(|answer| !answer.times.is_empty()).map(|answer| {
        let befores = std::iter::once(0.0).chain(answer.times.iter().map(|&(_, share)| share));
        let steps =
            answer.times.iter().zip(befores).flat_map(|(&(time, share), before)| [(time, before), (time, share)]);
        let samples = std::iter::once((0.0, 0.0)).chain(steps).map(|(x, y)| Sample { x, y, interval: None });
        Series { name: describe_point(answer, None), samples: samples.collect() }
    });
    plot::plot(property, [&format!("time{time_unit}"), "share of runs at the goal"], &[], series.collect())
}
