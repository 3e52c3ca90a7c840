//! Makes copies of one state of a generated chart, and lets the chart use all that copies and formulas offer.

use super::genes::{Dice, Genes};
use super::{Action, Chart, Guard, Kind, Leg, Route, Transition, Trigger};

impl Chart {
    /// The chart with `count` copies of a state that `genes` pick, which is renamed `Unit`, and that
    /// state. With one copy, it behaves as before.
    pub fn copied(mut self, genes: &Genes, count: usize) -> (Self, usize) {
        let of_kinds =
            |kinds: &[Kind]| (1..self.states.len()).filter(|&it| kinds.contains(&self.states[it].kind)).collect();
        let (composite, all): (Vec<usize>, Vec<usize>) =
            (of_kinds(&[Kind::Or, Kind::And]), of_kinds(&[Kind::Or, Kind::And, Kind::Basic]));
        let dice = &mut Dice::new(&genes.settings[Genes::LENGTH - 2..]);
        let candidates = if dice.chance(80, !composite.is_empty()) { composite } else { all };
        let unit = dice.pick(&candidates);
        "Unit".clone_into(&mut self.states[unit].name);
        self.declarations.push(format!("const int N = {count}; int(1..N) who = 1; formula next = who % N + 1;"));
        self.declarations
            .push("copies Unit[i in 1..N] { int(0..1) k = 0; event poke; formula odd = (k + i) % 2 == 1; }".into());
        let names: Vec<Option<String>> =
            (0..self.states.len()).map(|it| self.is_in_copy(it, unit).then(|| self.states[it].name.clone())).collect();
        for transition in self.transitions.iter_mut().filter(|it| names[it.sources[0]].is_none()) {
            transition.guard.iter_mut().for_each(|guard| ask_one_copy(guard, &names));
            in_decisions(&mut transition.route, &names);
        }
        (self, unit)
    }

    /// As [`Chart::copied`], with two or three copies that are asked, counted and sent to.
    pub fn with_copies(self, genes: &Genes) -> Self {
        let (mut chart, unit) = self.copied(genes, if genes.settings[Genes::LENGTH - 3] < 200 { 2 } else { 3 });
        let is_named = |it: &usize| matches!(chart.states[*it].kind, Kind::Basic | Kind::Or | Kind::And);
        let inside = (0..chart.states.len()).filter(is_named).rfind(|&it| chart.is_in_copy(it, unit));
        let mut conditions =
            ["Unit[who].odd", "sum(Unit, k) == 1", "any(Unit, odd)", "next > who"].map(String::from).to_vec();
        conditions.extend(inside.into_iter().flat_map(|it| {
            let name = &chart.states[it].name;
            [format!("count(Unit.{name}) == 1"), format!("count({name}) < N"), format!("isIn(Unit[next].{name})")]
        }));
        let are_own: Vec<bool> = chart.transitions.iter().map(|it| chart.is_in_copy(it.sources[0], unit)).collect();
        for ((transition, is_own), gene) in chart.transitions.iter_mut().zip(are_own).zip(&genes.transitions) {
            enrich(transition, is_own, &conditions, &mut Dice::new(&gene[Genes::LENGTH - 8..]));
        }
        chart
    }

    fn is_in_copy(&self, state: usize, unit: usize) -> bool {
        self.path_up(state).skip(1).any(|around| around == unit)
    }
}

/// `names` has those of the states in the copies.
fn ask_one_copy(guard: &mut Guard, names: &[Option<String>]) {
    match guard {
        Guard::In(state) if let Some(name) = &names[*state] => *guard = Guard::Data(format!("isIn(Unit[who].{name})")),
        Guard::In(_) | Guard::Data(_) => {}
        Guard::Not(inner) => ask_one_copy(inner, names),
        Guard::And(parts) | Guard::Or(parts) => parts.iter_mut().for_each(|part| ask_one_copy(part, names)),
    }
}

fn in_decisions(route: &mut Route, names: &[Option<String>]) {
    let Route::Decision(legs) = route else { return };
    for (guard, Leg { route, .. }) in legs {
        guard.iter_mut().for_each(|guard| ask_one_copy(guard, names));
        in_decisions(route, names);
    }
}

fn enrich(transition: &mut Transition, is_own: bool, conditions: &[String], dice: &mut Dice) {
    if dice.chance(25, true) {
        let mut conditions: Vec<&str> = conditions.iter().map(String::as_str).collect();
        conditions.extend(["odd", "i < N && Unit[i + 1].k == 0", "i == who"].into_iter().filter(|_| is_own));
        let added = Guard::Data(format!("({})", dice.pick(&conditions)));
        transition.guard = Some(match transition.guard.take() {
            Some(guard) => Guard::Or(Box::new([guard, added])),
            None => added,
        });
    }
    if dice.chance(40, transition.route.legs().is_empty() && transition.trigger != Trigger::None) {
        let mut actions = vec![
            Action::Assign("who", "next".into()),
            Action::Send("Unit[who].poke"),
            Action::Assign("Unit[next].k", "1 - Unit[who].k".into()),
        ];
        let own = [Action::Assign("k", "1 - k".into()), Action::Send("Unit[i % N + 1].poke")];
        actions.extend(own.into_iter().filter(|_| is_own));
        transition.actions.push(actions.swap_remove(dice.below(actions.len())));
    }
    if let Trigger::Events(events) = &mut transition.trigger
        && dice.chance(40, true)
    {
        events.push(if is_own { "poke" } else { dice.pick(&["Unit.poke", "Unit[2].poke"]) });
    }
}
