//! A sequence diagram as a picture.

use serde::Serialize;

use super::{Diagram, Row};
use crate::tools::render::text::{LINE_HEIGHT, fill_template, number, printable, width};

const TEMPLATE: &str = include_str!("../../../../templates/render/sequence.svg.tera");

/// A longer diagram is drawn by its two ends.
const MOST_ROWS: usize = 400;
const MARGIN: f64 = 12.0;
const PADDING: f64 = 5.0;
const HEAD_HEIGHT: f64 = 24.0;
/// How far an arrow from a lifeline to itself reaches out.
const HOOK: f64 = 24.0;

/// What the template reads.
#[derive(Default, Serialize)]
struct Sheet {
    title: String,
    width: String,
    height: String,
    paths: Vec<Path>,
    texts: Vec<Caption>,
}

#[derive(Serialize)]
struct Path {
    class: &'static str,
    steps: String,
}

#[derive(Serialize)]
struct Caption {
    class: &'static str,
    x: String,
    y: String,
    text: String,
}

pub(crate) fn svg(diagram: &Diagram) -> String {
    let hidden = MOST_ROWS / 2..diagram.rows.len().saturating_sub(MOST_ROWS / 2);
    let rows = diagram.rows.iter().enumerate().filter_map(|(index, row)| match row {
        _ if !hidden.contains(&index) || *row == Row::Loop => Some(row),
        _ => (index == hidden.start).then_some(&Row::Remark("more steps")),
    });
    let rows: Vec<&Row> = rows.collect();
    let first = usize::from(!diagram.has_environment());
    let (places, right) = place_lifelines(diagram, first, &rows);
    let (mut sheet, mut y, mut loop_top) = (Sheet::default(), MARGIN + HEAD_HEIGHT + MARGIN, None);
    for row in rows {
        loop_top = loop_top.or((*row == Row::Loop).then_some(y));
        y += sheet.add_row(row, &places, right, y) + PADDING;
    }
    if let Some(top) = loop_top {
        sheet.add_box("frame", [MARGIN / 2.0, top], [right - MARGIN, y - top]);
    }
    let drawn = std::mem::take(&mut sheet.paths);
    for (name, &x) in diagram.lifelines.iter().zip(&places).skip(first) {
        sheet.add_path("life", format!("M{} {MARGIN}V{}", number(x), number(y + PADDING)));
        let half = width(name) / 2.0 + 2.0 * PADDING;
        sheet.add_box("head", [x - half, MARGIN], [2.0 * half, HEAD_HEIGHT]);
        sheet.add_text("name", [x, MARGIN + 16.0], name);
    }
    sheet.paths.extend(drawn);
    (sheet.title, sheet.width, sheet.height) = (printable(&diagram.title), number(right), number(y + PADDING + MARGIN));
    fill_template(TEMPLATE, &sheet)
}

/// The middle of each lifeline from the `first` on, and the width of all.
fn place_lifelines(diagram: &Diagram, first: usize, rows: &[&Row]) -> (Vec<f64>, f64) {
    let half = |text: &str| width(text) / 2.0 + 2.0 * PADDING;
    // How far each reaches to its left and to its right, and the length of the arrows that end at it from the left.
    let mut reach: Vec<[f64; 2]> = diagram.lifelines.iter().map(|name| [half(name); 2]).collect();
    let mut spans = vec![Vec::new(); reach.len()];
    for row in rows {
        match row {
            Row::Note(over, lines) => {
                reach[*over] = reach[*over].map(|side| lines.iter().map(|line| half(line)).fold(side, f64::max));
            }
            Row::Arrow { from, to, label } if from == to => {
                reach[*to][1] = reach[*to][1].max(HOOK + width(label) + 2.0 * PADDING);
            }
            Row::Arrow { from, to, label } => spans[*from.max(to)].push((*from.min(to), 2.0 * half(label) + MARGIN)),
            Row::Time(_) | Row::Loop | Row::Remark(_) => {}
        }
    }
    let (mut places, mut right) = (vec![0.0; reach.len()], MARGIN);
    for index in first..reach.len() {
        let needed = spans[index].iter().map(|&(left, length)| places[left] + length);
        places[index] = needed.fold(right + reach[index][0], f64::max);
        right = places[index] + reach[index][1] + MARGIN;
    }
    (places, right.max(140.0))
}

impl Sheet {
    /// Gives the row's height.
    fn add_row(&mut self, row: &Row, places: &[f64], right: f64, y: f64) -> f64 {
        let baseline = y + LINE_HEIGHT - 2.0;
        match row {
            Row::Time(text) => {
                let rule = number(y + PADDING);
                self.add_path("rule", format!("M{MARGIN} {rule}H{}", number(right - MARGIN)));
                self.add_text("quiet start", [MARGIN, baseline + PADDING], text);
                LINE_HEIGHT + PADDING
            }
            Row::Note(over, lines) => {
                let half = lines.iter().map(|line| width(line)).fold(0.0, f64::max) / 2.0 + PADDING;
                let height = lines.len() as f64 * LINE_HEIGHT + PADDING;
                self.add_box("note", [places[*over] - half, y], [2.0 * half, height]);
                for (index, line) in lines.iter().enumerate() {
                    self.add_text("", [places[*over], baseline + 1.5 + index as f64 * LINE_HEIGHT], line);
                }
                height
            }
            Row::Arrow { from, to, label } => {
                let (start, end, level) = (places[*from], places[*to], y + LINE_HEIGHT + 3.0);
                let shaft = if from == to {
                    self.add_text("event start", [start + HOOK + PADDING, baseline + 3.0], label);
                    format!("M{} {}h{HOOK}V{}h-{HOOK}", number(start), number(y + 4.0), number(level))
                } else {
                    self.add_text("event", [start.midpoint(end), baseline], label);
                    format!("M{} {}H{}", number(start), number(level), number(end))
                };
                self.add_path("arrow", shaft);
                let back = if from < to { -8 } else { 8 };
                self.add_path("tip", format!("M{} {}l{back} -3.5v7z", number(end), number(level)));
                LINE_HEIGHT + 2.0 * PADDING
            }
            Row::Loop => {
                self.add_text("name start", [MARGIN, baseline + 2.0], "again and again");
                LINE_HEIGHT + PADDING
            }
            Row::Remark(remark) => {
                self.add_text("quiet", [right / 2.0, baseline + PADDING], &format!("… {remark} …"));
                LINE_HEIGHT + 2.0 * PADDING
            }
        }
    }

    fn add_path(&mut self, class: &'static str, steps: String) {
        self.paths.push(Path { class, steps });
    }

    fn add_box(&mut self, class: &'static str, corner: [f64; 2], size: [f64; 2]) {
        let ([x, y], [width, height]) = (corner.map(number), size.map(number));
        self.add_path(class, format!("M{x} {y}h{width}v{height}h-{width}z"));
    }

    fn add_text(&mut self, class: &'static str, [x, y]: [f64; 2], text: &str) {
        self.texts.push(Caption { class, x: number(x), y: number(y), text: printable(text) });
    }
}
