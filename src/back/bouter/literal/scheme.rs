//! The paper's functions φ, θ, α, γ and σ, with their flaws.

use rustc_hash::FxHashMap;

use crate::back::common::build::{
    self, alt, assign, block, call, exception_of, expression, has_run_out, name, par, repeat, sequence, start_timer,
    step, tau, throw,
};
use crate::back::common::comments::{description, handler_comment};
use crate::back::names::ChartNames;
use crate::base::expr::{BinaryOp, ExprKind};
use crate::chart::{self, Case, Chart, EventId, StateId, StateKind, Target, Transition, TransitionId};
use crate::modest::ast::{Action, Behaviour, BehaviourKind, Catch, Expr, Item, Weighted};
use crate::protocol::DECISION;

pub(super) struct Scheme<'c> {
    pub chart: &'c Chart,
    owned: Vec<Vec<TransitionId>>,
    timers: Vec<Vec<TransitionId>>,
    /// The paper's tool gives each region an id of its own.
    pub region_numbers: FxHashMap<StateId, usize>,
    /// `StartConfig`: for each composite state, the transitions that cross its border inward, each
    /// with its first target there. The decision for one is its index plus 1.
    crossings: FxHashMap<StateId, Vec<(TransitionId, StateId)>>,
}

/// `when`, even where the guard is `true`.
fn when(guard: Expr, body: Behaviour) -> Behaviour {
    BehaviourKind::When(guard, Box::new(body)).into()
}

fn not(condition: Expr) -> Expr {
    ExprKind::Not(Box::new(condition)).into()
}

/// The disjunction with nothing folded away; `None` of no guards.
fn any(mut guards: Vec<Expr>) -> Option<Expr> {
    if guards.len() > 1 { Some(ExprKind::Any(guards).into()) } else { guards.pop() }
}

fn and(guard: Expr, more: Option<Expr>) -> Expr {
    more.into_iter().fold(guard, |guard, more| ExprKind::All(vec![guard, more]).into())
}

/// Every branch has just one target, a state, once the chart's features have been checked.
pub(super) fn target_of(branch: &chart::Branch) -> StateId {
    match branch.targets[..] {
        [Target::State(state)] => state,
        _ => unreachable!("forks and history have been refused"),
    }
}

impl<'c> Scheme<'c> {
    pub fn new(chart: &'c Chart) -> Self {
        let mut crossings: FxHashMap<StateId, Vec<(TransitionId, StateId)>> = FxHashMap::default();
        for (id, transition) in chart.transitions.iter() {
            for target in transition.branches().map(target_of) {
                for crossed in chart.path_up(target).skip(1).take_while(|&state| state != chart.scope_of(transition)) {
                    let known = crossings.entry(crossed).or_default();
                    known.extend(known.last().is_none_or(|&(last, _)| last != id).then_some((id, target)));
                }
            }
        }
        let mut namer = chart.namer();
        let highest = chart.transitions.values().filter_map(|transition| transition.key.parse::<u32>().ok()).max();
        let free = (highest.unwrap_or(0) as usize + 1..)
            .filter(|number| namer.fresh(&format!("p_{number}")) == format!("p_{number}"));
        let region_numbers = chart.states.ids().skip(1).filter(|&state| chart.is_boxless(state)).zip(free).collect();
        Self { chart, owned: chart.owned(), timers: chart.timers(), region_numbers, crossings }
    }

    fn process_name(&self, state: StateId) -> String {
        self.region_numbers
            .get(&state)
            .map_or_else(|| self.chart.states[state].ident.clone(), |number| format!("p_{number}"))
    }

    fn set_flag(&self, state: StateId, value: bool) -> crate::modest::ast::Assignment {
        let flag = self
            .region_numbers
            .get(&state)
            .map(|number| format!("isIn{number}"))
            .or_else(|| self.chart.flag_name(state));
        assign(&flag.expect("only the root has no flag, and it is neither entered nor left"), value.into())
    }

    pub fn phi(&self, state: StateId) -> Item {
        let chart = self.chart;
        let timers = self.timers[state.index()].iter().filter_map(|&id| Some((id, chart.transitions[id].delay()?)));
        let draws =
            timers.flat_map(|(id, delay)| start_timer(chart.timer_names(id), delay, &|expr| expression(chart, expr)));
        let entered = block(std::iter::once(self.set_flag(state, true)).chain(draws));
        let is_basic = chart.states[state].kind == StateKind::Basic;
        let body = if is_basic {
            self.caught(state, self.gamma(state).unwrap_or(BehaviourKind::Stop.into()))
        } else {
            self.composite(state)
        };
        build::process(
            &self.process_name(state),
            (!is_basic).then_some(DECISION),
            description(chart, state),
            sequence([entered, body]),
        )
    }

    /// θ and α: the whole body once for each start configuration.
    fn composite(&self, state: StateId) -> Behaviour {
        let crossings = self.crossings.get(&state).into_iter().flatten().copied().map(Some);
        alt(std::iter::once(None).chain(crossings).zip(0..).map(|(crossing, decision)| {
            let components: Vec<Behaviour> = if self.chart.states[state].kind == StateKind::And {
                let regions = self.chart.states[state]
                    .children
                    .iter()
                    .map(|&region| self.call(region, crossing.map(|(id, _)| id)));
                self.gamma(state).into_iter().chain(regions).collect()
            } else {
                std::iter::once(self.start(state, crossing)).chain(self.gamma(state)).collect()
            };
            when(name(DECISION).binary(BinaryOp::Equal, Expr::int(decision)), self.caught(state, par(components)))
        }))
    }

    /// The call of the child of `region` that leads to the crossing's target, or of its default.
    pub fn start(&self, region: StateId, crossing: Option<(TransitionId, StateId)>) -> Behaviour {
        let toward = |target| self.chart.path_up(target).find(|&state| self.chart.states[state].parent == Some(region));
        let child = crossing.and_then(|(_, target)| toward(target)).or(self.chart.plain_default(region));
        child.map_or(BehaviourKind::Stop.into(), |child| self.call(child, crossing.map(|(id, _)| id)))
    }

    /// `get_dest` of §3.3.1, which looks the decision up by transition.
    fn call(&self, state: StateId, transition: Option<TransitionId>) -> Behaviour {
        let index = || self.crossings.get(&state)?.binary_search_by_key(&transition?, |&(id, _)| id).ok();
        let decision = (self.chart.states[state].kind != StateKind::Basic)
            .then(|| Expr::int(index().map_or(0, |index| index as i64 + 1)));
        call(&self.process_name(state), decision)
    }

    fn cases(&self, state: StateId) -> impl Iterator<Item = (TransitionId, &'c Transition, &'c Case)> {
        let chart = self.chart;
        self.owned[state.index()]
            .iter()
            .flat_map(move |&id| chart.transitions[id].cases.iter().map(move |case| (id, &chart.transitions[id], case)))
    }

    fn guard(&self, transition: &Transition, case: &Case) -> Expr {
        Expr::all([expression(self.chart, &transition.guard), expression(self.chart, &case.guard)])
    }

    /// The transitions on `event` with a higher priority than those that `state` owns.
    pub fn higher(
        &self,
        state: StateId,
        event: EventId,
    ) -> impl Iterator<Item = (TransitionId, &'c Transition, &'c Case)> {
        self.chart
            .path_up(state)
            .skip(1)
            .flat_map(|above| self.cases(above))
            .filter(move |(_, transition, _)| transition.events().contains(&event))
    }

    /// `do { :: alt { γ } }`, if the state owns a transition.
    fn gamma(&self, state: StateId) -> Option<Behaviour> {
        let chart = self.chart;
        let higher =
            |event| any(self.higher(state, event).map(|(_, transition, case)| self.guard(transition, case)).collect());
        let trigger = |event: EventId| step(&chart.events[event].ident, Vec::new());
        let mut lines = Vec::new();
        let mut petals: Vec<(EventId, Vec<Expr>)> = Vec::new();
        for (id, transition, case) in self.cases(state) {
            let guard = self.guard(transition, case);
            let mut line = |guard, trigger| lines.push(sequence([when(guard, trigger), throw(&exception_of(case))]));
            if transition.events().is_empty() {
                line(and(guard.clone(), transition.delay().map(|_| has_run_out(chart.timer_names(id)))), tau());
            }
            for &event in transition.events() {
                line(and(guard.clone(), higher(event).map(not)), trigger(event));
                match petals.iter_mut().find(|(known, _)| *known == event) {
                    Some((_, guards)) => guards.push(guard.clone()),
                    None => petals.push((event, vec![guard.clone()])),
                }
            }
        }
        // §3.3.2 joins the two parts with `&&`.
        lines.extend(
            petals
                .into_iter()
                .filter_map(|(event, guards)| Some(when(and(not(any(guards)?), higher(event)), trigger(event)))),
        );
        (!lines.is_empty()).then(|| repeat([alt(lines)]))
    }

    /// σ: `body` under the handlers of the transitions that `state` owns.
    fn caught(&self, state: StateId, body: Behaviour) -> Behaviour {
        let catch = |(id, transition, case): (TransitionId, &Transition, &Case)| {
            let left = block(self.chart.subtree(state).map(|inner| self.set_flag(inner, false)));
            let branches = case.branches.iter().map(|branch| self.branch(id, branch)).collect();
            Catch {
                exception: exception_of(case).into(),
                comments: vec![handler_comment(self.chart, transition, case)],
                body: sequence([left, BehaviourKind::Palt { action: Some(Action::Tau), branches }.into()]),
            }
        };
        let catches: Vec<Catch> = self.cases(state).map(catch).collect();
        if catches.is_empty() { body } else { BehaviourKind::Try { body: Box::new(body), catches }.into() }
    }

    fn branch(&self, id: TransitionId, branch: &chart::Branch) -> Weighted {
        let chart = self.chart;
        let actions = branch.actions.iter().filter_map(|action| match action {
            chart::Action::Send(event) => Some(step(&chart.events[*event].ident, Vec::new())),
            chart::Action::Assign { variable, value } => {
                Some(block([assign(&chart.variables[*variable].ident, expression(chart, value))]))
            }
            chart::Action::If { .. } => None,
        });
        let target = self.start(chart.scope_of(&chart.transitions[id]), Some((id, target_of(branch))));
        Weighted { weight: expression(chart, &branch.weight), body: sequence([sequence(actions), target]) }
    }
}
