//! Runs as sequence diagrams in PlantUML.

use super::prove::Findings;
use super::{Finding, Proof, Step, Trace};
use crate::tools::render::sequence::{Diagram, plantuml};

impl Trace {
    /// The run as a sequence diagram with a lifeline for each region, as `trace --sequence` writes it.
    ///
    /// ```
    /// let chart = stochart::Chart::parse("door.puml", "@startuml\n[*] --> Shut\nShut --> Open : push / creak\n@enduml")?;
    /// let diagram = chart.trace(&stochart::TraceOptions::default().event("push"))?.to_plantuml();
    /// assert!(diagram.contains("L0 -> L1 : push\nnote over L1 : push → Open\nL1 -> L0 : creak\n"));
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn to_plantuml(&self) -> String {
        of_steps(&self.steps, None)
    }
}

impl Proof {
    /// A sequence diagram for each counterexample and witness, as `prove --sequence` writes them.
    pub fn to_plantuml(&self) -> String {
        of_all(self.results.iter().chain(&self.error))
    }
}

pub(crate) fn of_steps(steps: &[Step], loop_start: Option<usize>) -> String {
    plantuml(&[Diagram::new("A run", steps, loop_start)])
}

pub(crate) fn of_findings(findings: &Findings) -> String {
    of_all(findings.results.iter().chain(&findings.error))
}

fn of_all<'f>(findings: impl Iterator<Item = &'f Finding>) -> String {
    let diagram = |finding: &Finding| {
        let title = format!("{}: {}", finding.outcome.name(), finding.name);
        finding.run.as_ref().map(|run| Diagram::new(&title, &run.steps, run.loop_start))
    };
    plantuml(&findings.filter_map(diagram).collect::<Vec<_>>())
}
