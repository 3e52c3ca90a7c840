//! What a run does to a scenario: which copy it decides, in words, and what the time bounds ask of its steps.

use super::tracker::Case;
use crate::analysis::prove::runs::{Gap, Objection};
use crate::base::diagnostic::Span;
use crate::run::scenario::{Breach, Events, Monitor, Passage, Violation};
use crate::run::step::{Machine, Move, Program, Prompt, TimerKind};
use crate::scenario::{Need, PointId, Points};

pub(super) struct Account {
    pub gaps: Vec<Gap>,
    /// For a violation, what went wrong.
    pub breach: Option<String>,
}

/// What each move did to the copies of one scenario; `None` where it did nothing.
struct History<'a> {
    monitor: &'a Monitor,
    passages: Vec<Option<Passage>>,
}

/// `expiries` has for each move the number of the bound that runs out in it, if one does.
pub(super) fn account(
    case: &Case<'_>,
    program: &Program,
    (moves, expiries): (&[Move], &[Option<usize>]),
    loop_start: Option<usize>,
) -> Result<Account, Objection> {
    let (mut machine, mut positions, mut gaps) = (Machine::new(program), case.watch.positions(), Vec::new());
    let histories = case.watch.scenarios.iter().map(|it| History { monitor: &it.monitor, passages: Vec::new() });
    let (mut histories, words): (Vec<History>, _) = (histories.collect(), Words(case));
    for (at, (next, expiry)) in moves.iter().zip(expiries).enumerate() {
        positions.iter_mut().for_each(|position| position.last = None);
        let effects = machine.make(next);
        let expiry = expiry.and_then(|number| case.open_bounds(&positions).nth(number));
        if let Some((place, cut, bound)) = expiry {
            let history = &histories[place];
            gaps.push(history.outlasts(cut, bound));
            if history.monitor.automaton.is_binding(cut) {
                gaps.extend(history.in_time(at - 1, cut));
                return Ok(Account { gaps, breach: Some(words.late(cut, bound)) });
            } else if loop_start.is_some_and(|start| at > start) {
                return Err(Objection::RuledOut(
                    "a time bound would have to run out in each round of its loop".to_owned(),
                ));
            }
            positions[place].expire(history.monitor, cut);
        } else if effects.fault.is_some() {
            return Ok(Account { gaps, breach: None });
        } else if next.prompt != Prompt::Wait {
            let arrived = match next.prompt {
                Prompt::Input(event) => Some(event),
                Prompt::Timer(timer) if let TimerKind::Arrival(event) = program.timer(timer) => Some(event),
                _ => None,
            };
            let events = Events { arrived, taken: effects.taken, sent: &effects.sent };
            case.watch.step(&mut positions, events, machine.values());
        }
        histories.iter_mut().zip(&positions).for_each(|(history, it)| history.passages.push(it.passage().cloned()));
    }

    let (own, last, automaton) = (&histories[case.own], moves.len() - 1, case.automaton());
    let (breach, copy) = match (loop_start, &own.passages[last]) {
        (Some(start), _) => {
            let stays = |cut| own.passages[start + 1..].iter().flatten().all(|passage| passage.stays_at(cut));
            let is_stuck =
                |&&cut: &&Points| automaton.is_binding(cut) && automaton.scenario().is_hot(cut) && stays(cut);
            let cut = positions[case.own].now().copies.cuts().iter().rfind(is_stuck).copied();
            (cut.map(|cut| words.stuck(cut)), cut.map(|cut| (start, cut)))
        }
        (None, Some(Passage { violation: Some(violation), .. })) => {
            (Some(words.violation(violation)), violation.origin.map(|cut| (last - 1, cut)))
        }
        (None, passage) => {
            let youngest = passage.iter().flat_map(|passage| &passage.completions).map(|&(origin, _)| origin).min();
            (None, youngest.flatten().map(|cut| (last - 1, cut)))
        }
    };
    gaps.extend(copy.into_iter().flat_map(|(at, cut)| own.in_time(at, cut)));
    Ok(Account { gaps, breach })
}

impl History<'_> {
    /// The cut after each move, from the last back to the first, of a copy that is at `cut` after the move `at`.
    /// Of copies that have met, it is the oldest where that can be violated, and else the youngest.
    fn trail(&self, at: usize, cut: Points) -> impl Iterator<Item = (usize, Points)> {
        std::iter::successors(Some((at, cut)), |&(at, cut)| {
            let Some(passage) = &self.passages[at] else { return Some((at - 1, cut)) };
            let origins = passage.moves.iter().filter(|&&(_, to)| to == cut).map(|&(origin, _)| origin);
            let origin = if self.monitor.automaton.is_binding(cut) { origins.max() } else { origins.min() };
            origin.flatten().map(|origin| (at - 1, origin))
        })
    }

    /// From the move that opens `bound` for that copy, to the one after the last that leaves it open.
    fn gap(&self, at: usize, cut: Points, bound: usize, is_longer: bool) -> Option<Gap> {
        let group = &self.monitor.automaton.scenario().bounds[bound].group;
        let open: Vec<usize> = self.trail(at, cut).filter(|&(_, cut)| group.is_open(cut)).map(|(at, _)| at).collect();
        Some(Gap { from: *open.last()?, to: open[0] + 1, length: self.monitor.times[bound].rounded(), is_longer })
    }

    /// That the next move comes too late for the copy at `cut`.
    fn outlasts(&self, cut: Points, bound: usize) -> Gap {
        self.gap(self.passages.len() - 1, cut, bound, true).expect("the bound is open")
    }

    /// That no bound has discarded the copy that is at `cut` after the move `at`, by the move after that.
    fn in_time(&self, at: usize, cut: Points) -> impl Iterator<Item = Gap> {
        self.monitor.automaton.discarding_bounds().filter_map(move |bound| self.gap(at, cut, bound, false))
    }
}

struct Words<'a>(&'a Case<'a>);

impl Words<'_> {
    fn violation(&self, &Violation { cut, breach, .. }: &Violation) -> String {
        let (automaton, scenario) = (self.0.automaton(), self.0.automaton().scenario());
        match breach {
            Breach::Forbidden(signal) => {
                let holders = scenario.points.ids().filter(|&id| automaton.needs(Points::of(id)) >> signal & 1 != 0);
                let signal = &automaton.signals()[signal];
                let listed = scenario.restricts.iter().find(|name| name.text == signal.event).map(|name| name.span);
                let drawn = holders.min_by_key(|&id| cut.contains(id)).map(|id| scenario.points[id].span);
                let place = self.place(drawn.or(listed).unwrap_or(scenario.name.span));
                let what = if signal.is_reception { "the reception of " } else { "" };
                let expected = self.points(scenario.enabled(cut), " or ");
                format!(
                    "{what}`{}` ({place}) is forbidden in the last step: the scenario waits for {expected}",
                    signal.event
                )
            }
            Breach::Condition(index) => {
                let condition = &scenario.conditions[index];
                let (guard, place) = (scenario.guards[condition.guard].as_str(), self.place(condition.span));
                format!("the condition `{guard}` ({place}) is false after the last step")
            }
            Breach::Invariant(index) => {
                let invariant = &scenario.invariants[index];
                let (guard, place) = (scenario.guards[invariant.guard].as_str(), self.place(invariant.group.span));
                format!("the invariant `{guard}` ({place}) is false after the last step")
            }
        }
    }

    fn late(&self, cut: Points, bound: usize) -> String {
        let scenario = self.0.automaton().scenario();
        let (bound, enabled) = (&scenario.bounds[bound], scenario.enabled(cut));
        let own = enabled & bound.group.points;
        let missing = self.points(if own.is_empty() { enabled } else { own }, " and ");
        format!(
            "the bound of {} ({}) runs out while the scenario waits for {missing}",
            bound.time.as_str(),
            self.place(bound.group.span)
        )
    }

    fn stuck(&self, cut: Points) -> String {
        let automaton = self.0.automaton();
        let due = Some(automaton.due(cut)).filter(|due| !due.is_empty()).unwrap_or(automaton.scenario().enabled(cut));
        let never = |point: PointId| {
            let is_guard = matches!(automaton.scenario().points[point].need, Need::Await(_));
            format!("{} never {}", self.points(Points::of(point), ""), if is_guard { "holds" } else { "comes" })
        };
        due.iter().map(never).collect::<Vec<_>>().join(", and ")
    }

    fn points(&self, points: Points, separator: &str) -> String {
        let scenario = self.0.automaton().scenario();
        let each = points.iter().map(|id| &scenario.points[id]).map(|point| {
            let what = match &point.need {
                Need::Send(events) => format!("`{}`", events.join("` with `")),
                Need::Receive(event) => format!("the reception of `{event}`"),
                Need::Await(guard) => format!("`{}`", scenario.guards[*guard].as_str()),
            };
            format!("{what} ({})", self.place(point.span))
        });
        each.collect::<Vec<_>>().join(separator)
    }

    /// Such as `rules.puml:12`.
    fn place(&self, span: Span) -> String {
        let before = self.0.sources.text(span.file).bytes().take(span.start as usize);
        format!("{}:{}", self.0.sources.name(span.file), 1 + before.filter(|&byte| byte == b'\n').count())
    }
}
