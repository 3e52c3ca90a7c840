//! A [`Scenario`] for people. Points are numbered from 1, and cuts are `q0`, `q1` and so on.

use std::fmt::{self, Display, Formatter};

use super::summary::{Cut, Scenario, Tests, fired_set_count};
use crate::base::limits::{LISTED_CUTS, LISTED_FIRED_SETS};

impl Display for Scenario {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mode = |is_first, first, second| if is_first { first } else { second };
        let modes = [
            mode(self.universal, "universal", "existential"),
            mode(self.initial, "initial", "invariant"),
            mode(self.strict, "strict", "permissive"),
        ];
        writeln!(f, "Scenario {}: {}", self.name, modes.join(", "))?;
        let activation = self.activation.to_string();
        let facts = [("Environment", self.actors.join(", ")), ("Restricted", self.restricted.join(", "))];
        for (title, fact) in facts.into_iter().chain([("Tested as a copy begins", activation.trim().to_owned())]) {
            if !fact.is_empty() {
                writeln!(f, "  {title}: {fact}")?;
            }
        }

        writeln!(f, "\nPoints")?;
        for (index, point) in self.points.iter().enumerate() {
            let after =
                if point.after.is_empty() { String::new() } else { format!(", after {}", numbers(&point.after)) };
            let (heat, part) = (mode(point.hot, "hot", "cold"), mode(point.in_prechart, ", prechart", ""));
            writeln!(f, "  {} {}  (line {}, {heat}{part}{after})", index + 1, self.needs(&[index]), point.line)?;
        }

        let Some(cuts) = &self.cuts else {
            return writeln!(
                f,
                "\nIt has more than {LISTED_CUTS} cuts or {LISTED_FIRED_SETS} fired-sets: too many to list."
            );
        };
        writeln!(f, "\nAutomaton: {} cuts, {} fired-sets (* is fair)", cuts.len(), fired_set_count(cuts))?;
        for (number, cut) in cuts.iter().enumerate() {
            writeln!(f, "{} q{number} {}", mode(cut.fair, "*", " "), cut.caption().join(", "))?;
            for fired in &cut.fired_sets {
                writeln!(f, "      {}{} -> q{}", self.needs(&fired.points), fired.tests, fired.target)?;
            }
            writeln!(f, "      {}{} -> q{number}", cut.other_letters(), cut.staying)?;
        }
        Ok(())
    }
}

impl Cut {
    /// Its points, and what else there is to say of it.
    pub(super) fn caption(&self) -> Vec<String> {
        let bounds = self.within.iter().map(|time| format!("within {time}"));
        let prechart = self.in_prechart.then(|| "prechart".to_owned());
        std::iter::once(format!("{{{}}}", numbers(&self.points))).chain(prechart).chain(bounds).collect()
    }

    /// The letters on which a copy stays. `else` is one that fires nothing and has no restricted event.
    pub(super) fn other_letters(&self) -> &'static str {
        if self.fired_sets.is_empty() { "anything" } else { "else" }
    }
}

/// Each test after a space.
impl Display for Tests {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.hot.iter().try_for_each(|test| write!(f, " [{test}]"))?;
        self.cold.iter().try_for_each(|test| write!(f, " [cold {test}]"))
    }
}

fn numbers(points: &[usize]) -> String {
    points.iter().map(|point| (point + 1).to_string()).collect::<Vec<_>>().join(" ")
}
