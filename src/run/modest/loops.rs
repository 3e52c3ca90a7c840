//! Reads the loops of a compact model: which transition each line fires, and where its step goes on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::Symbols;
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution, ExprKind};
use crate::modest::ast::{Action, Behaviour, BehaviourKind as Kind, Expr, Model, Process, Term};
use crate::modest::walk;
use crate::protocol::{self, TURN, manifest};

/// What the first move of a line means.
#[derive(Clone, Copy, Default)]
pub(crate) struct Head {
    /// An index into [`Loops::transitions`]. A line that ignores a trigger has none.
    pub transition: Option<u32>,
    /// Whether it is no step of the chart: a delay runs out, an event arrives, or time is let pass.
    pub is_chore: bool,
    /// Whether further moves may follow.
    pub goes_on: bool,
}

/// What a line waits for, if that is time.
#[derive(Clone, Copy)]
pub(crate) enum Wait<'m> {
    /// The variable that holds its delay.
    Timer(&'m str),
    Fixed(&'m Expr),
    /// An exponential `after`.
    Exponential(&'m Expr),
    Rate(&'m Expr),
}

#[derive(Default)]
pub(crate) struct Loops<'m> {
    pub heads: FxHashMap<Span, Head>,
    pub waits: FxHashMap<Span, Wait<'m>>,
    /// The moves of the chart's processes that begin no step.
    pub later: FxHashSet<Span>,
    /// The action on which all processes start together.
    pub start: Option<&'m str>,
    /// Each as the overview names it.
    pub transitions: Vec<String>,
}

/// A line, taken apart.
struct Line<'m> {
    guards: Vec<&'m Expr>,
    rate: Option<&'m Expr>,
    /// Its first moves.
    heads: Vec<&'m Behaviour>,
    whole: &'m Behaviour,
}

impl<'m> Line<'m> {
    fn new(whole: &'m Behaviour) -> Self {
        let mut line = Self { guards: Vec::new(), rate: None, heads: Vec::new(), whole };
        line.read(whole);
        line
    }

    fn read(&mut self, part: &'m Behaviour) {
        match &part.kind {
            Kind::Step { .. } | Kind::Palt { .. } => return self.heads.push(part),
            Kind::Sequence(parts) => return self.read(&parts[0]),
            Kind::When(guard, _) if self.heads.is_empty() => self.guards.extend(walk::conjuncts(guard)),
            Kind::Rate(rate, _) => self.rate = Some(rate),
            _ => {}
        }
        walk::children(part, &mut |child| self.read(child));
    }

    fn action(&self) -> Option<&'m str> {
        action_of(self.heads.first()?)
    }

    /// The flag that it sets, if it is the running out of a remembered exponential delay.
    fn sets_due(&self) -> Option<&'m str> {
        let [only] = walk::block(self.heads.first()?) else { return None };
        walk::as_name(&only.target)
            .filter(|name| self.rate.is_some() && only.value.is(true) && protocol::clock_of(name).is_some())
    }

    /// Whether it does nothing but take part in an action, and pass the token on.
    fn is_idle(&self) -> bool {
        let mut is_idle = self.heads.len() == 1 && self.action().is_some();
        walk::behaviours(self.whole, &mut |part| {
            is_idle &= !matches!(part.kind, Kind::Call { .. } | Kind::Palt { .. })
                && (action_of(part).is_none() || part.span == self.heads[0].span)
                && walk::block(part).iter().all(|set| walk::as_name(&set.target) == Some(TURN));
        });
        is_idle
    }

    /// The variable and the state that its guard tests first.
    fn source(&self) -> Option<(&'m str, &'m str)> {
        let ExprKind::Binary(BinaryOp::Equal, sides) = &self.guards.first()?.kind else { return None };
        walk::as_name(&sides[0]).zip(walk::as_name(&sides[1]))
    }
}

fn action_of(step: &Behaviour) -> Option<&str> {
    match &step.kind {
        Kind::Step { action: Some(Action::Plain(name)), .. } | Kind::Palt { action: Some(Action::Plain(name)), .. } => {
            Some(&name.text)
        }
        _ => None,
    }
}

/// What `process` does first, and the lines of the loop in which it then stays. `None` if it has another shape.
fn parts_of(process: &Process) -> Option<(&[Behaviour], impl Iterator<Item = &Behaviour>)> {
    let (last, start) = match &process.body.kind {
        Kind::Sequence(parts) => parts.split_last()?,
        _ => (&process.body, &[][..]),
    };
    let lines = match &last.kind {
        Kind::Do(lines) => &lines[..],
        Kind::Stop => &[],
        _ => return None,
    };
    Some((start, lines.iter().map(|line| &line.body)))
}

/// Finds the moves that follow another in the same step: those before a loop, and those after the first of a line.
/// A move with a rate begins a step wherever it stands.
pub(crate) struct Continuations<'m> {
    processes: FxHashMap<&'m str, &'m Process>,
    entered: FxHashSet<&'m str>,
    pub found: FxHashSet<Span>,
}

impl<'m> Continuations<'m> {
    pub fn new(model: &'m Model) -> Self {
        let processes = walk::processes(&model.items).map(|process| (process.name.text.as_str(), process)).collect();
        Self { processes, entered: FxHashSet::default(), found: FxHashSet::default() }
    }

    pub fn add(&mut self, process: &'m Process) {
        let Some((start, lines)) = parts_of(process) else { return };
        let mut pending: Vec<_> =
            start.iter().map(|part| (part, true)).chain(lines.map(|line| (line, false))).collect();
        while let Some((part, is_later)) = pending.pop() {
            match &part.kind {
                Kind::Sequence(parts) => {
                    pending.extend(parts.iter().enumerate().map(|(at, it)| (it, is_later || at > 0)))
                }
                Kind::Rate(_, body) => pending.push((body, false)),
                Kind::Call { process, .. } if is_later && self.entered.insert(&process.text) => {
                    pending.extend(self.processes.get(&*process.text).map(|called| (&called.body, true)));
                }
                other => {
                    let is_move = matches!(
                        other,
                        Kind::Step { .. } | Kind::Palt { .. } | Kind::Abort | Kind::Throw(_) | Kind::Break
                    );
                    self.found.extend((is_move && is_later).then_some(part.span));
                    walk::children(part, &mut |child| pending.push((child, is_later || is_move)));
                }
            }
        }
    }
}

impl<'m> Loops<'m> {
    /// `triggers` are the actions that start a step. `delays` are the values that each timer's variables are given.
    pub fn new(
        model: &'m Model,
        symbols: &Symbols<'m>,
        triggers: &FxHashSet<&str>,
        delays: &FxHashMap<&'m str, Vec<&'m Expr>>,
    ) -> Self {
        let (mut loops, mut continuations) = (Self::default(), Continuations::new(model));
        let values: FxHashMap<_, _> = (0..)
            .zip(&symbols.states)
            .filter(|(_, it)| it.value == Some(it.ident))
            .map(|(at, it)| ((it.variable, it.ident), at))
            .collect();
        let mut by_state: Vec<Vec<Line<'m>>> = symbols.states.iter().map(|_| Vec::new()).collect();
        let mut due_rates = FxHashMap::default();
        for process in symbols.loops.iter().chain(&symbols.dispatcher) {
            continuations.add(process);
            let is_dispatcher = symbols.dispatcher.is_some_and(|it| it.name.text == process.name.text);
            for line in parts_of(process).into_iter().flat_map(|(_, lines)| lines).map(Line::new) {
                let source = line.source().and_then(|test| values.get(&test).copied());
                let has_trigger = line.action().is_some_and(|action| triggers.contains(action));
                let is_refusal = line.guards.first().is_some_and(|guard| guard.is(false));
                if let Some((due, rate)) = line.sets_due().zip(line.rate) {
                    let kept = walk::as_name(rate).and_then(|name| delays.get(name)?.first().copied());
                    due_rates.insert(due, kept.unwrap_or(rate));
                    loops.note(&line, None, true);
                } else if matches!(
                    line.heads[..],
                    [Behaviour { kind: Kind::Step { action: Some(Action::Receive(_)), .. }, .. }]
                ) {
                    loops.note(&line, None, false);
                } else if is_dispatcher || is_refusal || (has_trigger && source.is_none() && line.is_idle()) {
                    loops.note(&line, None, line.action().is_none());
                } else if let Some(lines) = by_state.get_mut(source.unwrap_or(0_usize)) {
                    lines.push(line);
                }
            }
        }
        for (state, lines) in symbols.states.iter().zip(by_state) {
            // After an edit has added or removed a line, the manifest cannot say which is which.
            let listed = Some(state.transitions).filter(|listed| listed.len() == lines.len());
            let mut numbers: FxHashMap<&str, u32> = FxHashMap::default();
            for (place, line) in lines.iter().enumerate() {
                let entry = listed.map(|listed| &listed[place]);
                let wait = wait_of(line, entry, state.transitions, &due_rates);
                loops.waits.extend(line.heads.iter().filter_map(|head| Some((head.span, wait?))));
                let next = loops.transitions.len() as u32;
                let number = entry.map_or(next, |entry| *numbers.entry(&entry.key).or_insert(next));
                let unlisted = || format!("{}: its line {} of {}", state.name, place + 1, lines.len());
                loops.transitions.extend((number == next).then(|| entry.map_or_else(unlisted, ToString::to_string)));
                loops.note(line, Some(number), false);
            }
        }
        let first_action = |process: &&'m Process| Line::new(parts_of(process)?.0.first()?).action();
        let firsts: Vec<_> = symbols.loops.iter().chain(&symbols.dispatcher).filter_map(first_action).collect();
        loops.start = firsts.first().copied().filter(|&it| firsts.len() > 1 && firsts.iter().all(|&other| other == it));
        loops.later = continuations.found;
        loops
    }

    fn note(&mut self, line: &Line<'m>, transition: Option<u32>, is_chore: bool) {
        let mut goes_on = false;
        walk::behaviours(line.whole, &mut |part| goes_on |= matches!(part.kind, Kind::Sequence(_) | Kind::Palt { .. }));
        self.heads.extend(line.heads.iter().map(|head| (head.span, Head { transition, is_chore, goes_on })));
    }
}

fn wait_of<'m>(
    line: &Line<'m>,
    entry: Option<&manifest::Transition>,
    of_state: &[manifest::Transition],
    due_rates: &FxHashMap<&str, &'m Expr>,
) -> Option<Wait<'m>> {
    if let Some(rate) = line.rate {
        // The two mean the same where the model writes them alike.
        let is_rate = |entry: &manifest::Transition| entry.label.to_lowercase().starts_with("rate");
        let is_rate = entry.map_or_else(|| of_state.iter().any(is_rate), is_rate);
        return Some(if is_rate { Wait::Rate(rate) } else { Wait::Exponential(rate) });
    }
    line.guards.iter().find_map(|guard| match &guard.kind {
        ExprKind::Leaf(Term::Name(flag)) => due_rates.get(flag.as_str()).map(|rate| Wait::Exponential(rate)),
        ExprKind::Binary(BinaryOp::GreaterOrEqual, sides)
            if walk::as_name(&sides[0]).is_some_and(protocol::is_clock) =>
        {
            let timer = walk::as_name(&sides[1]).filter(|name| protocol::clock_of(name).is_some());
            Some(timer.map_or(Wait::Fixed(&sides[1]), Wait::Timer))
        }
        _ => None,
    })
}

/// `after(EXP[2])`, as a chart writes it.
pub(super) fn show_after(distribution: Distribution, arguments: &[Expr], symbols: &Symbols<'_>) -> String {
    let arguments: Vec<String> = arguments.iter().map(|argument| show(argument, symbols)).collect();
    format!("after({}[{}])", distribution.keyword(), arguments.join(", "))
}

pub(super) fn show(value: &Expr, symbols: &Symbols<'_>) -> String {
    value.print(&mut |term| if let Term::Name(name) = term { symbols.spelling(name) } else { "…" }.to_owned())
}
