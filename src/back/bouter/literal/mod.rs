//! The scheme of Bouter (2006) as published, for comparison. It shares no pass with the corrected
//! one. Only the declarations and the first call are ours, so that the result can be read and run.

mod flaws;
mod scheme;

use self::scheme::Scheme;
use super::declarations;
use crate::back::common::build::{self, Sections};
use crate::back::common::comments::header;
use crate::back::common::declarations::events;
use crate::back::common::motor;
use crate::base::diagnostic::Diagnostics;
use crate::chart::Chart;
use crate::modest::Dialect;
use crate::modest::ast::{Item, ItemKind, Model, Type};

/// Warns of each flaw that this chart would hit.
pub(crate) fn literally(chart: &Chart, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Model> {
    let features = flaws::check_features(chart, diagnostics);
    motor::check_distributions(chart, dialect, diagnostics).and(features)?;
    let scheme = Scheme::new(chart);
    flaws::warn(&scheme, dialect, diagnostics);
    let mut behaviour: Vec<Item> = chart.states.ids().skip(1).map(|state| scheme.phi(state)).collect();
    behaviour.push(build::item(ItemKind::Main(scheme.start(Chart::ROOT, None))));

    let mut sections = Sections::default();
    sections.remark(header(chart, dialect, ", by the paper's scheme without corrections"));
    declarations::data(chart, &mut sections);
    sections.headed("Events", events(chart));
    sections.headed("Transitions", declarations::exceptions(&mut behaviour));
    let regions = chart.states.ids().filter_map(|state| scheme.region_numbers.get(&state));
    let regions = regions.map(|number| build::variable(&format!("isIn{number}"), Type::Bool, None));
    sections.headed("Active states", declarations::flags(chart, None).chain(regions));
    sections.headed("Delays", declarations::timers(chart));
    sections.each_alone(behaviour);
    Some(motor::adapt(sections.finish(), dialect, &Default::default()))
}
