//! Lines over two axes, as coordinates for the page's template.

use serde::Serialize;

use crate::tools::render::text::{number, rounded};

/// The plotting area, as in the template: the ends of the x axis and of the y axis.
const ACROSS: [f64; 2] = [72.0, 500.0];
const UPWARD: [f64; 2] = [240.0, 12.0];
/// As many as the template has colours and dashes. Further lines are left out, with a remark.
const MOST_LINES: usize = 12;
const MOST_TICKS: f64 = 6.0;

pub(super) struct Series {
    pub name: String,
    pub samples: Vec<Sample>,
}

pub(super) struct Sample {
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
}

#[derive(Serialize)]
pub(super) struct Plot {
    title: String,
    x_name: String,
    y_name: String,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    curves: Vec<Curve>,
    lines_left_out: usize,
    /// Those whose value is infinite or unknown.
    points_left_out: usize,
    /// Those that reach beyond the axis.
    intervals_cut: usize,
}

#[derive(Serialize)]
struct Tick {
    at: String,
    text: String,
}

#[derive(Serialize)]
struct Curve {
    name: String,
    class: String,
    points: String,
    marks: Vec<Mark>,
}

/// A point with its interval.
#[derive(Serialize)]
struct Mark {
    x: String,
    y: String,
    low: End,
    high: End,
}

#[derive(Serialize)]
struct End {
    at: String,
    /// Whether the interval goes on beyond the axis.
    is_cut: bool,
}

/// Maps values to pixels. It is logarithmic if all are positive and they span two powers of ten.
struct Axis {
    is_logarithmic: bool,
    /// For a logarithmic axis, these three are exponents.
    first: f64,
    last: f64,
    step: f64,
    pixels: [f64; 2],
}

impl Axis {
    /// `values` decide the kind of axis; it covers their `intervals` too, but for those so wide
    /// that they would flatten the curve.
    fn new(values: &[f64], intervals: &[(f64, f64)], pixels: [f64; 2]) -> Self {
        let ends = |values: &mut dyn Iterator<Item = f64>| {
            values
                .filter(|value| value.is_finite())
                .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (low, high) = ends(&mut values.iter().copied());
        let is_logarithmic = low > 0.0 && high >= 100.0 * low;
        let scaled = |value: f64| if is_logarithmic { value.log10() } else { value };
        let (low, high) = (scaled(low), scaled(high));
        let mut widths: Vec<f64> = intervals.iter().map(|&(low, high)| scaled(high) - scaled(low)).collect();
        widths.retain(|width| width.is_finite());
        widths.sort_by(f64::total_cmp);
        let median_width = widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
        let room = (2.0 * median_width).max(high - low);
        let bounds = intervals.iter().flat_map(|&(low, high)| [scaled(low), scaled(high)]);
        let (mut low, mut high) =
            ends(&mut bounds.filter(|bound| (low - room..=high + room).contains(bound)).chain([low, high]));
        if high - low <= 1e-12 * high.abs() {
            let room = if low == 0.0 { 1.0 } else { low.abs() / 10.0 };
            (low, high) = (if low == 0.0 { 0.0 } else { low - room }, high + room);
        }
        let least = (high - low) / (MOST_TICKS - 1.0);
        let power = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or(10.0 * power);
        let step = if is_logarithmic { step.max(1.0) } else { step };
        Self {
            is_logarithmic,
            first: (low / step + 1e-9).floor() * step,
            last: (high / step - 1e-9).ceil() * step,
            step,
            pixels,
        }
    }

    /// 0 at the start of the axis, and 1 at its end.
    fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { value.max(0.0).log10() } else { value };
        (value - self.first) / (self.last - self.first)
    }

    /// A value beyond the axis stands at its end.
    fn pixel(&self, value: f64) -> String {
        number(self.pixels[0] + self.share(value).clamp(0.0, 1.0) * (self.pixels[1] - self.pixels[0]))
    }

    fn end(&self, value: f64) -> End {
        End { at: self.pixel(value), is_cut: (self.share(value) - 0.5).abs() > 0.5 + 1e-6 }
    }

    fn ticks(&self) -> Vec<Tick> {
        let multiples = (self.first / self.step).round() as i64..=(self.last / self.step).round() as i64;
        let values = multiples.map(|multiple| multiple as f64 * self.step);
        let values = values.map(|value| if self.is_logarithmic { 10_f64.powf(value) } else { value });
        values
            .take(2 * MOST_TICKS as usize)
            .map(|value| Tick { at: self.pixel(value), text: rounded(value, 10) })
            .collect()
    }

    fn name(&self, name: &str) -> String {
        if self.is_logarithmic { format!("{name} (logarithmic)") } else { name.to_owned() }
    }
}

/// With `categories`, x is an index into them. `None` if there is no point to show.
pub(super) fn plot(
    title: &str,
    [x_name, y_name]: [&str; 2],
    categories: &[String],
    mut series: Vec<Series>,
) -> Option<Plot> {
    let lines_left_out = series.len().saturating_sub(MOST_LINES);
    series.truncate(MOST_LINES);
    let mut points_left_out = 0;
    for Series { samples, .. } in &mut series {
        points_left_out += samples.extract_if(.., |sample| !sample.x.is_finite() || !sample.y.is_finite()).count();
        samples.sort_by(|a, b| a.x.total_cmp(&b.x));
    }
    let samples = || series.iter().flat_map(|series| &series.samples);
    samples().next()?;
    let (xs, ys): (Vec<f64>, Vec<f64>) = samples().map(|sample| (sample.x, sample.y)).unzip();
    let intervals: Vec<(f64, f64)> = samples().filter_map(|sample| sample.interval).collect();
    let (across, upward) = (Axis::new(&xs, &[], ACROSS), Axis::new(&ys, &intervals, UPWARD));

    let curves = series.iter().enumerate().map(|(index, Series { name, samples })| {
        let points: Vec<String> =
            samples.iter().map(|sample| format!("{},{}", across.pixel(sample.x), upward.pixel(sample.y))).collect();
        let marks = samples.iter().filter_map(|&Sample { x, y, interval }| {
            // An unknown end is an open one.
            let (low, high) = interval.map(|(low, high)| (low.max(f64::MIN), high.min(f64::MAX)))?;
            Some(Mark { x: across.pixel(x), y: upward.pixel(y), low: upward.end(low), high: upward.end(high) })
        });
        let class = format!("colour{} dash{}", index % 6, index % 4);
        Curve { name: name.clone(), class, points: points.join(" "), marks: marks.collect() }
    });
    let curves: Vec<Curve> = curves.collect();
    let marks = curves.iter().flat_map(|curve| &curve.marks);
    let intervals_cut = marks.filter(|mark| mark.low.is_cut || mark.high.is_cut).count();
    let named = categories.iter().enumerate().step_by(categories.len().div_ceil(MOST_TICKS as usize).max(1));
    let named = named.map(|(index, text)| Tick { at: across.pixel(index as f64), text: text.clone() });
    Some(Plot {
        title: title.to_owned(),
        x_name: across.name(x_name),
        y_name: upward.name(y_name),
        x_ticks: if categories.is_empty() { across.ticks() } else { named.collect() },
        y_ticks: upward.ticks(),
        curves,
        lines_left_out,
        points_left_out,
        intervals_cut,
    })
}

#[cfg(test)]
mod tests;
