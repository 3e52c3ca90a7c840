//! Grows a valid chart from genes.

use super::genes::{Dice, Genes};
use super::{Action, Arrivals, Chart, Features, Guard, Kind, LARGEST, Leg, Route, SWITCH, State, Transition};
use super::{Trigger, VARIABLES};

/// Few, so that transitions share them. Where steps must end, each can only lead to later ones.
const EVENTS: [&str; 4] = ["e", "f", "g", "h"];
const OUTPUTS: [&str; 2] = ["x", "y"];
const DEEPEST: usize = 6;

struct Grower {
    chart: Chart,
    /// What this chart uses of what is allowed.
    features: Features,
    /// The states that defaults and the transitions so far may enter. Sources are taken from here.
    reached: Vec<usize>,
}

/// What a list of actions may do.
#[derive(Clone, Copy)]
struct Licence {
    /// The first of [`EVENTS`] that it may send.
    first_event: usize,
    assigns: bool,
}

impl Chart {
    pub fn grow(genes: &Genes, allowed: &Features) -> Self {
        let dice = &mut Dice::new(&genes.settings);
        let features = choose_features(dice, allowed);
        let chart = Self {
            states: Vec::new(),
            transitions: Vec::new(),
            inputs: Vec::new(),
            declarations: Vec::new(),
            has_variables: features.variables,
            has_inner_priority: features.inner_priority,
            queue: Some(if features.run_time_errors { 4 - dice.below(4) } else { 64 }),
            layout: (dice.below(256) * 256 + dice.below(256)) as u64,
        };
        let mut grower = Grower { chart, features, reached: Vec::new() };
        grower.add(0, Kind::Region);
        genes.states.iter().for_each(|gene| grower.state(&mut Dice::new(gene)));
        grower.defaults(dice);
        grower.reach(0);
        genes.transitions.iter().for_each(|gene| grower.transition(&mut Dice::new(gene)));
        if features.lively {
            grower.open_dead_ends(&genes.states);
        }
        grower.inputs(dice);
        grower.chart
    }
}

/// Each chart leaves some features out, since the translation has shorter forms for such charts.
fn choose_features(dice: &mut Dice, allowed: &Features) -> Features {
    let is_rich = dice.chance(if allowed.lively { 92 } else { 85 }, true);
    Features {
        nesting: dice.chance(90, allowed.nesting && is_rich),
        regions: dice.chance(85, allowed.regions && is_rich),
        sent_events: dice.chance(75, allowed.sent_events && is_rich),
        state_actions: dice.chance(50, allowed.state_actions && is_rich),
        internal_transitions: dice.chance(50, allowed.internal_transitions && is_rich),
        arrivals: dice.chance(35, allowed.arrivals && is_rich),
        variables: dice.chance(65, allowed.variables),
        triggerless: dice.chance(60, allowed.triggerless),
        modern_delays: dice.chance(8, allowed.modern_delays),
        inner_priority: dice.chance(25, allowed.inner_priority),
        run_time_errors: dice.chance(35, allowed.run_time_errors),
        ..*allowed
    }
}

impl Grower {
    fn add(&mut self, parent: usize, kind: Kind) -> usize {
        let number = self.chart.states.len();
        let (children, default_actions, entry, exit) = Default::default();
        let name = format!("S{number}");
        self.chart.states.push(State { name, kind, parent, children, default: None, default_actions, entry, exit });
        self.chart.states[parent].children.extend((number != 0).then_some(number));
        number
    }

    fn states(&self, wanted: impl Fn(usize, &State) -> bool) -> Vec<usize> {
        self.chart.states.iter().enumerate().filter(|(number, state)| wanted(*number, state)).map(|it| it.0).collect()
    }

    fn is_inside(&self, inner: usize, outer: usize) -> bool {
        self.chart.path_up(inner).skip(1).any(|state| state == outer)
    }

    fn state(&mut self, dice: &mut Dice) {
        let is_sparse = dice.chance(60, true);
        let holders = self.states(|_, state| matches!(state.kind, Kind::Or | Kind::Region));
        let sparse: Vec<usize> =
            holders.iter().copied().filter(|&it| self.chart.states[it].children.len() < 2).collect();
        let parent = dice.pick(if is_sparse && !sparse.is_empty() { &sparse } else { &holders });
        let (features, has_room) = (self.features, self.chart.path_up(parent).count() < DEEPEST);
        let opens_wide = features.lively && features.regions && self.chart.states.len() == 1 && dice.chance(60, true);
        let kind = match dice.below(100) {
            _ if opens_wide => Kind::And,
            40..58 if features.nesting && has_room => Kind::Or,
            58..78 if features.regions && has_room => Kind::And,
            78..89 if features.finals => Kind::Final,
            89.. if features.history && parent != 0 => Kind::History { deep: dice.chance(50, true) },
            _ => Kind::Basic,
        };
        let state = self.add(parent, kind);
        for _ in 0..if kind == Kind::And { dice.pick(&[2, 2, 2, 2, 2, 3, 3, 4]) } else { 0 } {
            self.add(state, Kind::Region);
        }
        if is_ordinary(kind) && dice.chance(40, features.state_actions) {
            self.chart.states[state].entry = self.actions(dice, self.licence(None));
            self.chart.states[state].exit = self.actions(dice, self.licence(None));
        }
    }

    fn defaults(&mut self, dice: &mut Dice) {
        for holder in self.states(|_, state| matches!(state.kind, Kind::Or | Kind::Region)) {
            let mut children = self.states(|it, state| it != 0 && state.parent == holder && is_ordinary(state.kind));
            if children.is_empty() {
                children.push(self.add(holder, Kind::Basic));
            }
            if self.features.lively
                && children.iter().any(|&it| self.chart.states[it].kind != Kind::Basic)
                && dice.chance(70, true)
            {
                children.retain(|&it| self.chart.states[it].kind != Kind::Basic);
            }
            self.chart.states[holder].default = Some(dice.pick(&children));
            if dice.chance(12, self.features.state_actions) {
                self.chart.states[holder].default_actions = self.actions(dice, self.licence(None));
            }
        }
        for history in self.states(|_, state| matches!(state.kind, Kind::History { .. })) {
            let parent = self.chart.states[history].parent;
            let targets = self.states(|it, state| is_ordinary(state.kind) && self.is_inside(it, parent));
            let targets = self.unless_crossing(targets, history);
            self.chart.states[history].default = dice.chance(40, true).then(|| dice.pick(&targets));
        }
    }

    /// Those of `states` that an edge from `source` may reach.
    fn unless_crossing(&self, mut states: Vec<usize>, source: usize) -> Vec<usize> {
        let parent = |state: usize| self.chart.states[state].parent;
        states.retain(|&state| self.features.border_crossings || parent(state) == parent(source));
        states
    }

    fn reach(&mut self, state: usize) {
        if !self.reached.contains(&state) {
            self.reached.push(state);
            let State { kind, parent, children, default, .. } = self.chart.states[state].clone();
            let inner = if kind == Kind::And { children } else { default.into_iter().collect() };
            inner.into_iter().chain([parent]).for_each(|state| self.reach(state));
        }
    }

    fn transition(&mut self, dice: &mut Dice) {
        let features = self.features;
        let mut sources = self.reached.clone();
        sources.retain(|&state| is_ordinary(self.chart.states[state].kind));
        // Mostly a basic state that has no way out yet, so that runs go far.
        let is_stuck = |&state: &usize| {
            self.chart.states[state].kind == Kind::Basic
                && self.chart.transitions.iter().all(|it| it.sources[0] != state)
        };
        let stuck: Vec<usize> = sources.iter().copied().filter(is_stuck).collect();
        let prefers_stuck = dice.chance(55, !stuck.is_empty());
        let ending: Vec<usize> = sources.iter().copied().filter(|&state| self.chart.has_finals(state)).collect();
        let completes = dice.chance(20, features.triggerless && !ending.is_empty());
        let source = dice.pick(if completes {
            &ending
        } else if prefers_stuck {
            &stuck
        } else {
            &sources
        });
        let trigger = match dice.below(100) {
            _ if completes => Trigger::None,
            48..58 if features.timers => Trigger::Rate(self.rate(dice)),
            58..85 if features.timers => Trigger::After(self.delay(dice)),
            85.. if features.triggerless => Trigger::None,
            _ => {
                let first = dice.pick(&[0, 0, 0, 1, 1, 1, 2, 2, 3]);
                Trigger::Events(EVENTS[first..].iter().copied().take(1 + usize::from(dice.chance(10, true))).collect())
            }
        };
        let is_guarded = dice.chance(if trigger == Trigger::None && !completes { 75 } else { 30 }, features.guards);
        let guard = is_guarded.then(|| self.guard(dice, 2));
        let is_internal = dice.chance(20, features.internal_transitions && trigger != Trigger::None);
        let joins = dice.chance(25, features.bars && !is_internal && !matches!(trigger, Trigger::After(_)));
        let sources = if joins { self.with_partners(dice, source, is_ordinary) } else { vec![source] };

        let licence = self.licence(Some(&trigger));
        let route = match trigger {
            _ if is_internal => Route::Stay,
            // Only ever onward among siblings, so that such steps end.
            Trigger::None if !features.run_time_errors => {
                let parent = self.chart.states[source].parent;
                let onward = self.states(|it, state| it > source && state.parent == parent && is_target(state.kind));
                if onward.is_empty() || sources.len() > 1 {
                    return;
                }
                Route::To(vec![dice.pick(&onward)])
            }
            _ => self.route(dice, source, licence, if sources.len() > 1 { 0 } else { 2 }, true),
        };
        let mut actions = self.actions(dice, Licence { assigns: route.legs().is_empty(), ..licence });
        actions.extend((is_internal && actions.is_empty()).then_some(Action::Send(OUTPUTS[0])));
        let transition = Transition { sources, trigger, guard, actions, route };
        if features.open_choices
            || !self.chart.transitions.iter().any(|other| self.chart.are_rivals(other, &transition))
        {
            transition.route.targets().for_each(|target| self.reach(target));
            self.chart.transitions.push(transition);
        }
    }

    /// Gives most basic states that runs can reach a plain way on, by the far ends of the states' genes.
    fn open_dead_ends(&mut self, genes: &[Vec<u8>]) {
        let mut genes = genes.iter().flat_map(|gene| gene.rchunks(8).take(2));
        for place in 0.. {
            let Some(&source) = self.reached.get(place) else { break };
            let is_way_on = |it: &Transition| {
                it.sources == [source] && it.guard.is_none() && it.route.targets().any(|to| to != source)
            };
            if self.chart.states[source].kind != Kind::Basic || self.chart.transitions.iter().any(is_way_on) {
                continue;
            }
            let dice = &mut Dice::new(genes.next().unwrap_or_default());
            let siblings =
                self.states(|it, state| it != source && it != 0 && state.parent == self.chart.states[source].parent);
            if !dice.chance(90, self.features.timers) {
                continue;
            }
            let trigger = Trigger::After("EXP[1]");
            let targets = if siblings.is_empty() { self.targets(dice, source) } else { vec![dice.pick(&siblings)] };
            let actions = self.actions(dice, self.licence(Some(&trigger)));
            targets.iter().for_each(|&target| self.reach(target));
            self.chart.transitions.push(Transition {
                sources: vec![source],
                trigger,
                guard: None,
                actions,
                route: Route::To(targets),
            });
        }
    }

    /// `state`, and states from the other regions of the nearest and-state around it, if there is one.
    fn with_partners(&self, dice: &mut Dice, state: usize, fits: fn(Kind) -> bool) -> Vec<usize> {
        let mut states = vec![state];
        let region = self.chart.path_up(state).find(|&it| it != 0 && self.chart.states[it].kind == Kind::Region);
        let regions = region.map_or(&[][..], |region| &self.chart.states[self.chart.states[region].parent].children);
        for &other in regions.iter().filter(|&&other| Some(other) != region) {
            if states.len() == 1 || dice.chance(50, true) {
                states.push(dice.pick(&self.states(|it, inner| fits(inner.kind) && self.is_inside(it, other))));
            }
        }
        states
    }

    fn route(&self, dice: &mut Dice, source: usize, licence: Licence, diamonds: usize, may_decide: bool) -> Route {
        let features = self.features;
        let leg = |dice: &mut Dice, may_decide: bool| {
            let route = self.route(dice, source, licence, diamonds - 1, may_decide);
            Leg { actions: self.actions(dice, Licence { assigns: route.legs().is_empty(), ..licence }), route }
        };
        match dice.below(100) {
            70..88 if diamonds > 0 && features.weights => {
                let mut weights: Vec<&[&'static str]> = vec![
                    &["1", "1"],
                    &["1", "3"],
                    &["0.25", "else"],
                    &["1/3", "1/6", "1/2"],
                    &["p", "1-p"],
                    &["0", "2"],
                ];
                weights.extend(features.variables.then_some(&["n + 1", "2"][..]));
                weights.extend((features.variables && features.run_time_errors).then_some(&["m", "1 - n"][..]));
                Route::Weighted(dice.pick(&weights).iter().map(|&weight| (weight, leg(dice, false))).collect())
            }
            88.. if diamonds > 0 && features.decisions && may_decide => {
                let first = (Some(self.guard(dice, 1)), leg(dice, true));
                let second = dice.chance(35, features.open_choices).then(|| self.guard(dice, 1));
                Route::Decision(vec![first, (second, leg(dice, true))])
            }
            _ => Route::To(self.targets(dice, source)),
        }
    }

    fn targets(&self, dice: &mut Dice, source: usize) -> Vec<usize> {
        let all = self.states(|_, state| state.kind != Kind::Region);
        let all = self.unless_crossing(all, source);
        let parent = |state: usize| self.chart.states[state].parent;
        let some: Vec<usize> = match dice.below(100) {
            0..45 => all.iter().copied().filter(|&it| parent(it) == parent(source)).collect(),
            45..70 => all.iter().copied().filter(|it| !self.reached.contains(it)).collect(),
            _ => Vec::new(),
        };
        let target = dice.pick(if some.is_empty() { &all } else { &some });
        if dice.chance(15, self.features.bars) {
            self.with_partners(dice, target, |kind| kind != Kind::Region)
        } else {
            vec![target]
        }
    }

    fn delay(&self, dice: &mut Dice) -> &'static str {
        let Features { variables, other_delays, modern_delays, run_time_errors, .. } = self.features;
        let groups: [(bool, &[&str]); 7] = [
            (true, &["EXP[1]", "EXP[2]", "EXP[0.5]", "EXP[mean=4]", "EXP[3 * p]"]),
            (variables, &["EXP[n + 1]"]),
            (other_delays, &["2", "DET[0.5]", "UNIF[1, 3]", "NORM[5, 2]"]),
            (other_delays && variables, &["DET[m + 1]", "UNIF[n, 3]"]),
            (modern_delays, &["ERLANG[2, 3]", "WEIBULL[2, 1.5]", "LOGNORM[0, 1]"]),
            (run_time_errors && variables, &["EXP[2 - n]"]),
            (run_time_errors && variables && other_delays, &["DET[1 - m]", "UNIF[1 - n, m + 1]"]),
        ];
        dice.pick(&groups.iter().filter(|group| group.0).flat_map(|group| group.1).copied().collect::<Vec<_>>())
    }

    fn rate(&self, dice: &mut Dice) -> &'static str {
        let Features { variables, run_time_errors, .. } = self.features;
        let groups: [(bool, &[&str]); 3] = [
            (true, &["1", "0.5", "3 * p"]),
            (variables, &["n", "m + 1", "(m + n) / 2", "b ? 2 : 0.5"]),
            (run_time_errors && variables, &["1 - n", "1 / m"]),
        ];
        dice.pick(&groups.iter().filter(|group| group.0).flat_map(|group| group.1).copied().collect::<Vec<_>>())
    }

    fn guard(&self, dice: &mut Dice, depth: usize) -> Guard {
        let inner = |dice: &mut Dice| self.guard(dice, depth - 1);
        match dice.below(100) {
            30..70 if self.features.variables => {
                let (variable, bound) = (dice.pick(&VARIABLES), dice.below(LARGEST.into()));
                let conditions = [
                    format!("{variable} <= {bound}"),
                    format!("{variable} == {bound}"),
                    format!("{variable} > {bound}"),
                    "m != n".into(),
                    SWITCH.into(),
                ];
                Guard::Data(conditions[dice.below(conditions.len())].clone())
            }
            70..84 if depth > 0 => Guard::Not(Box::new(inner(dice))),
            84..92 if depth > 0 => Guard::Or(Box::new([inner(dice), inner(dice)])),
            92.. if depth > 0 => Guard::And(Box::new([inner(dice), inner(dice)])),
            _ if self.features.lively && dice.chance(70, true) => {
                Guard::In(dice.pick(&self.states(|it, state| is_ordinary(state.kind) && self.reached.contains(&it))))
            }
            _ => Guard::In(dice.pick(&self.states(|_, state| is_ordinary(state.kind)))),
        }
    }

    /// For the actions of a transition with this trigger, or else of a state.
    fn licence(&self, trigger: Option<&Trigger>) -> Licence {
        let first_event = match trigger {
            _ if !self.features.sent_events => EVENTS.len(),
            _ if self.features.run_time_errors => 0,
            Some(Trigger::After(_) | Trigger::Rate(_)) => 0,
            Some(Trigger::Events(events)) => EVENTS.iter().rposition(|it| events.contains(it)).unwrap() + 1,
            Some(Trigger::None) | None => EVENTS.len(),
        };
        Licence { first_event, assigns: true }
    }

    fn actions(&self, dice: &mut Dice, licence: Licence) -> Vec<Action> {
        let count = dice.pick(&[0, 0, 0, 1, 1, 1, 2, 3]);
        let action = |_| match dice.below(100) {
            20..60 if licence.first_event < EVENTS.len() => Action::Send(dice.pick(&EVENTS[licence.first_event..])),
            60..92 if licence.assigns && self.features.variables => {
                let (variable, size) = (dice.pick(&VARIABLES), LARGEST + 1);
                let mut values =
                    vec![format!("({variable} + 1) % {size}"), format!("(m + n + 1) % {size}"), "0".into()];
                values.extend(self.features.run_time_errors.then(|| format!("{variable} + 1")));
                Action::Assign(variable, values.swap_remove(dice.below(values.len())))
            }
            92.. if licence.assigns && self.features.variables => {
                Action::Assign(SWITCH, dice.pick(&["n == 0", "m < n"]).into())
            }
            _ => Action::Send(dice.pick(&OUTPUTS)),
        };
        (0..count).map(action).collect()
    }

    /// Declares the events that are awaited and not sent, and some that are both.
    fn inputs(&mut self, dice: &mut Dice) {
        let features = self.features;
        for event in EVENTS {
            let is_input = dice.chance(25, true) || !self.chart.sends(event);
            let arrivals = match dice.below(100) {
                95.. => Arrivals::Never,
                40.. if features.arrivals => Arrivals::Every(self.delay(dice)),
                _ if features.open_inputs => Arrivals::Open,
                _ => Arrivals::Every("EXP[1]"),
            };
            // The gaps of an input cannot read variables.
            let reads = |gap: &str| gap.split(|c: char| !c.is_alphabetic()).any(|word| VARIABLES.contains(&word));
            let arrivals = if matches!(arrivals, Arrivals::Every(gap) if reads(gap)) {
                Arrivals::Every("EXP[2]")
            } else {
                arrivals
            };
            self.chart.inputs.extend((is_input && self.chart.awaits(event)).then_some((event, arrivals)));
        }
    }
}

/// Whether a state can have a name, actions and transitions.
fn is_ordinary(kind: Kind) -> bool {
    matches!(kind, Kind::Basic | Kind::Or | Kind::And)
}

fn is_target(kind: Kind) -> bool {
    is_ordinary(kind) || kind == Kind::Final
}
