//! From a chart to the machine's tables.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::dependents::Dependents;
use super::formula::{Formula, Guard, Scope};
use super::program::{
    Arguments, Branch, Case, Decision, Details, Entry, Goal, History, Node, Op, Program, Rule, Timer, TimerId,
    TimerKind, TimerSummary, Variable, Weights, add_weight,
};
use crate::base::expr::{Distribution, LARGEST_INT, Type};
use crate::base::time::Time;
use crate::chart::{
    self, Action, Chart, ConstantId, Delay, EventKind, Expr, Ref, StateId, StateKind, Target, Transition, Trigger,
};

/// A constant weight this close to 0 may be a rounding error, as in `1 - 0.7 - 0.2 - 0.1`.
const DOUBTFUL_WEIGHT: f64 = 1e-9;

impl Program {
    /// Fails with the open constants on which the chart's behaviour depends.
    pub fn new(chart: &Chart) -> Result<Self, Vec<ConstantId>> {
        let mut compiler = Compiler { chart, scope: Scope::new(chart), exact_constants: None };
        let mut program = Self {
            nodes: nodes(chart),
            details: chart.states.values().map(|state| compiler.details(state)).collect(),
            rules: chart.transitions.values().map(|transition| compiler.rule(transition)).collect(),
            timers: Vec::new(),
            summaries: Vec::new(),
            simple_cases: Vec::new(),
            has_fast_decisions: false,
            only_receivers: vec![None; chart.events.len()],
            histories: chart.histories.values().map(|history| compiler.history(history)).collect(),
            variables: chart.variables.values().map(|variable| compiler.variable(variable)).collect(),
            dependents: Dependents::default(),
            arrivals: 0,
            lanes: 0,
            priority: chart.priority,
            queue_length: chart.queue_length,
        };
        compiler.add_timers(&mut program);
        assign_lanes(chart, &mut program);
        compiler.add_dependents(&mut program);
        program.add_fast_paths();
        let open = compiler.scope.open_constants();
        if open.is_empty() { Ok(program) } else { Err(open) }
    }
}

fn nodes(chart: &Chart) -> Vec<Node> {
    let node = |(id, state): (StateId, &chart::State)| Node {
        kind: state.kind,
        is_plain: false,
        parent: state.parent.unwrap_or(id),
        end: StateId::new(id.index() + 1),
        timers: 0..0,
    };
    let mut nodes: Vec<Node> = chart.states.iter().map(node).collect();
    for (id, state) in chart.states.iter().rev() {
        if let Some(last) = state.children.last() {
            nodes[id.index()].end = nodes[last.index()].end;
        }
    }
    nodes
}

/// The children of an or-state share their lanes, and the regions of an and-state have their own.
fn assign_lanes(chart: &Chart, program: &mut Program) {
    let mut widths = vec![0; chart.states.len()];
    for (id, state) in chart.states.iter().rev() {
        let inner = state.children.iter().map(|child| widths[child.index()]);
        let inner: usize = if state.kind == StateKind::And { inner.sum() } else { inner.max().unwrap_or(0) };
        widths[id.index()] = program.nodes[id.index()].timers.len() + inner;
    }
    let mut first_lanes = vec![program.arrivals; chart.states.len()];
    for (id, state) in chart.states.iter() {
        let mut lane = first_lanes[id.index()];
        for timer in program.nodes[id.index()].timers.clone() {
            program.summaries[timer as usize].lane = lane as u32;
            lane += 1;
        }
        for child in &state.children {
            first_lanes[child.index()] = lane;
            lane += if state.kind == StateKind::And { widths[child.index()] } else { 0 };
        }
    }
    program.lanes = program.arrivals + widths[Chart::ROOT.index()];
}

/// The child of the transition's scope in which its sources lie.
fn outermost_left(chart: &Chart, transition: &Transition) -> StateId {
    let parent = |state: StateId| chart.states[state].parent.unwrap_or(Chart::ROOT);
    let around_targets = transition.branches().flat_map(|branch| &branch.targets).map(|target| match *target {
        Target::State(state) => parent(state),
        Target::History(history) => chart.histories[history].parent,
    });
    let source = transition.sources[0];
    let around_ends = transition.sources.iter().map(|&source| parent(source)).chain(around_targets);
    let around_all = around_ends.fold(parent(source), |a, b| chart.common_ancestor(a, b));
    let scope = chart.path_up(around_all).find(|&id| chart.states[id].kind == StateKind::Or);
    chart.path_up(source).find(|&id| chart.states[id].parent == scope).unwrap_or(source)
}

/// What must hold for `transition` besides an active holder and a case.
fn condition(transition: &Transition) -> Expr {
    let others = transition.sources.iter().filter(|&&source| source != transition.holder);
    let only_case = if let [case] = &transition.cases[..] { Some(case.guard.clone()) } else { None };
    Expr::all(others.map(|&source| Expr::leaf(Ref::IsIn(source))).chain([transition.guard.clone()]).chain(only_case))
}

/// Whether the first or the last of several cases is the `[else]` of the others.
fn has_else(cases: &[chart::Case]) -> bool {
    let is_else = |(case, others): (&chart::Case, &[chart::Case])| {
        case.guard == !Expr::any(others.iter().map(|other| other.guard.clone()))
    };
    cases.split_last().is_some_and(is_else) || cases.split_first().is_some_and(is_else)
}

/// Whether `transition` is enabled whenever its holder is active.
pub(crate) fn is_unguarded(transition: &Transition) -> bool {
    condition(transition).is(true) && (transition.cases.len() == 1 || has_else(&transition.cases))
}

struct Compiler<'c> {
    chart: &'c Chart,
    scope: Scope<'c>,
    exact_constants: Option<Vec<Option<BigRational>>>,
}

impl Compiler<'_> {
    fn guard(&mut self, expr: &Expr) -> Guard {
        Guard::new(self.scope.formula(expr))
    }

    fn actions(&mut self, actions: &[Action]) -> Box<[Op]> {
        let op = |action: &Action| match action {
            Action::Send(event) if self.chart.events[*event].kind == EventKind::Output => Op::Output(*event),
            Action::Send(event) => Op::Queue(*event),
            Action::Assign { variable, value } => {
                Op::Assign { variable: *variable, value: self.scope.formula(value), span: value.span }
            }
            Action::If { condition, then, otherwise } => {
                Op::If(Box::new((self.guard(condition), [self.actions(otherwise), self.actions(then)])))
            }
        };
        actions.iter().map(op).collect()
    }

    fn entry(&mut self, entry: Option<&chart::Entry>) -> Option<Entry> {
        entry.map(|entry| Entry { actions: self.actions(&entry.actions), targets: entry.targets[..].into() })
    }

    fn details(&mut self, state: &chart::State) -> Details {
        Details {
            entry: self.actions(&state.entry),
            exit: self.actions(&state.exit),
            default: self.entry(state.default.as_ref()),
            ..Details::default()
        }
    }

    fn history(&mut self, history: &chart::History) -> History {
        History { parent: history.parent, deep: history.deep, default: self.entry(history.default.as_ref()) }
    }

    fn variable(&mut self, variable: &chart::Variable) -> Variable {
        let (low, high) = match &variable.range {
            Some((low, high)) => (self.scope.constant(low), self.scope.constant(high)),
            None if variable.ty == Type::Real => (f64::MIN, f64::MAX),
            None => (-LARGEST_INT, LARGEST_INT),
        };
        Variable { initial: self.scope.constant(&variable.initial), low, high, span: variable.initial.span }
    }

    fn rule(&mut self, transition: &Transition) -> Rule {
        let is_internal = transition.is_internal();
        let top = if is_internal { transition.holder } else { outermost_left(self.chart, transition) };
        let decision = match transition.cases.len() {
            1 => Decision::None,
            2 if has_else(&transition.cases) => Decision::EitherOr,
            _ => Decision::General,
        };
        let guard = self.guard(&condition(transition));
        let cases = transition.cases.iter().map(|case| Case {
            guard: self.guard(&case.guard),
            weights: self.weights(&case.branches),
            branches: case.branches.iter().map(|branch| self.branch(branch, top)).collect(),
        });
        Rule {
            holder: transition.holder,
            top,
            is_internal,
            timer: None,
            decision,
            guard,
            cases: cases.collect(),
            fast_path: None,
        }
    }

    fn branch(&mut self, branch: &chart::Branch, top: StateId) -> Branch {
        let states = &self.chart.states;
        let goal = match branch.targets[..] {
            [Target::State(target)] if states[target].parent == states[top].parent => Goal::Sibling(target),
            _ => Goal::Targets(branch.targets[..].into()),
        };
        Branch { actions: self.actions(&branch.actions), goal }
    }

    /// Weights that are constant but invalid stay formulas: they are an error only if they are used.
    fn weights(&mut self, branches: &[chart::Branch]) -> Weights {
        let formulas: Box<[Formula]> = branches.iter().map(|branch| self.weight(&branch.weight)).collect();
        let mut total = 0.0;
        let add = |formula: &Formula| {
            total = add_weight(total, formula.constant().filter(|weight| *weight >= 0.0)?);
            Some(total)
        };
        match formulas.iter().map(add).collect::<Option<Box<[f64]>>>() {
            Some(_) if total <= 0.0 || total.is_infinite() => Weights::Computed(formulas),
            Some(sums) if sums.len() == 1 => Weights::Certain,
            Some(sums) => Weights::Fixed(sums),
            None => Weights::Computed(formulas),
        }
    }

    fn weight(&mut self, weight: &Expr) -> Formula {
        let formula = self.scope.formula(weight);
        if !formula.constant().is_some_and(|value| value.abs() < DOUBTFUL_WEIGHT) {
            return formula;
        }
        let constants = self.exact_constants.get_or_insert_with(|| self.chart.exact_constants());
        let exact = weight.exact(&mut |leaf| leaf.constant_in(constants)?.clone());
        exact.and_then(|exact| exact.to_f64()).map_or(formula, Formula::Constant)
    }

    fn add_timer(&mut self, program: &mut Program, kind: TimerKind, delay: &Delay) {
        let distribution = delay.distribution;
        let formulas =
            [0, 1].map(|at| delay.arguments.get(at).map_or(Formula::Constant(0.0), |expr| self.scope.formula(expr)));
        let values = formulas[0].constant().zip(formulas[1].constant()).map(<[f64; 2]>::from);
        let values = values.filter(|&values| distribution.check_delay(values).is_ok());
        let (holder, is_unguarded) = match kind {
            TimerKind::After(id) => (self.chart.transitions[id].holder, is_unguarded(&self.chart.transitions[id])),
            TimerKind::Arrival(_) => (Chart::ROOT, true),
        };
        let values = values.filter(|_| is_unguarded || !delay.is_rate);
        let arguments = match (values, formulas) {
            (Some(values), _) => Arguments::Fixed(values),
            (None, [rate, _]) if delay.is_rate => Arguments::Rate(rate),
            (None, formulas) => Arguments::Computed(Box::new(formulas)),
        };
        let is_rate = matches!(arguments, Arguments::Rate(_));
        let rate = values.filter(|_| distribution == Distribution::Exponential).map(|[rate, _]| rate);
        // Arrivals keep this lane.
        program.summaries.push(TimerSummary {
            lane: program.timers.len() as u32,
            is_simple: is_rate || (is_unguarded && distribution.is_continuous(|| values)),
            is_rate,
            mean: rate.map(f64::recip).filter(|mean| mean.is_finite()).unwrap_or(0.0),
            fast_path: None,
        });
        let fixed_delay =
            values.filter(|_| distribution == Distribution::Fixed).map(|[delay, _]| Time::as_written(delay));
        program.timers.push(Timer { kind, distribution, arguments, fixed_delay, holder });
    }

    /// The arrivals come first, then the timers of each state.
    fn add_timers(&mut self, program: &mut Program) {
        let chart = self.chart;
        for (id, delay) in chart.arrivals() {
            self.add_timer(program, TimerKind::Arrival(id), delay);
        }
        program.arrivals = program.timers.len();
        let mut timed: Vec<_> = chart
            .transitions
            .iter()
            .filter_map(|(id, transition)| Some((id, transition, transition.delay()?)))
            .collect();
        timed.sort_by_key(|(_, transition, _)| transition.holder);
        for (id, transition, delay) in timed {
            let next = program.timers.len() as u32;
            let range = &mut program.nodes[transition.holder.index()].timers;
            *range = if range.end == next { range.start } else { next }..next + 1;
            program.rules[id.index()].timer = Some(TimerId::new(next as usize));
            self.add_timer(program, TimerKind::After(id), delay);
        }
    }

    fn add_dependents(&mut self, program: &mut Program) {
        let chart = self.chart;
        let mut awaiting = vec![Vec::new(); chart.events.len()];
        let mut reading = vec![Vec::new(); chart.states.len() + chart.variables.len()];
        for (id, transition) in chart.transitions.iter() {
            match &transition.trigger {
                Trigger::Events(events) => events.iter().for_each(|event| awaiting[event.index()].push(id)),
                Trigger::None => program.details[transition.holder.index()].triggerless.push(id),
                Trigger::After(_) => {}
            }
            if transition.events().is_empty() {
                let condition = condition(transition);
                let guards = transition.cases.iter().map(|case| &case.guard).chain([&condition]);
                let is_guarded = !is_unguarded(transition);
                let read = guards.filter(|_| is_guarded).chain(transition.rate());
                for slot in read.flat_map(Expr::leaves).filter_map(|(&leaf, _)| self.scope.slot(leaf)) {
                    if reading[slot].last() != Some(&id) {
                        reading[slot].push(id);
                    }
                }
            }
        }
        for (id, history) in chart.histories.iter() {
            program.details[history.parent.index()].histories.push(id);
        }
        let is_read: Vec<bool> = reading.iter().map(|readers| !readers.is_empty()).collect();
        program.dependents = Dependents::new(awaiting, reading, |transition, membership| {
            program.details[chart.transitions[transition].holder.index()].memberships.push(membership);
        });
        for ((node, details), is_read) in program.nodes.iter_mut().zip(&program.details).zip(is_read) {
            node.is_plain = node.kind == StateKind::Basic
                && !is_read
                && details.entry.len() + details.exit.len() + details.triggerless.len() + details.memberships.len()
                    == 0;
        }
    }
}
