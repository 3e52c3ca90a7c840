//! Sismic, an independent interpreter, against `trace` on generated charts: each step's trigger,
//! basic states, sent events and variables.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::common::{command, run};
use crate::generate::{self, Action, Arrivals, Chart, Features, Guard, Kind, Route, Transition, Trigger};

const CHARTS: u64 = 600;
const EVENTS: [&str; 4] = ["e", "f", "g", "h"];

/// A generated chart, without what Sismic lacks or defines otherwise.
fn common_ground(seed: u64) -> Chart {
    // Sismic ranks transitions by their sources, and outer priority by what they leave.
    let is_inner = seed.is_multiple_of(2);
    let features = Features { bars: false, decisions: false, border_crossings: is_inner, ..Features::DETERMINISTIC };
    let mut chart = generate::chart(seed, &features);
    chart.has_inner_priority = is_inner;
    chart.inputs = EVENTS.map(|event| (event, Arrivals::Open)).into();
    for state in 0..chart.states.len() {
        // Its defaults have no actions, and a history's default is a sibling.
        chart.states[state].default_actions.clear();
        let is_history = matches!(chart.states[state].kind, Kind::History { .. });
        let is_far = |default: &usize| is_history && chart.states[*default].parent != chart.states[state].parent;
        chart.states[state].default = chart.states[state].default.filter(|default| !is_far(default));
    }
    let transitions = std::mem::take(&mut chart.transitions);
    chart.transitions = transitions.iter().filter(|it| means_the_same(&chart, it, &transitions)).cloned().collect();
    chart
}

fn means_the_same(chart: &Chart, transition: &Transition, all: &[Transition]) -> bool {
    let source = transition.sources[0];
    let is_and = |state: usize| chart.states[state].kind == Kind::And;
    let inside = (0..chart.states.len()).filter(|&state| chart.path_up(state).any(|outer| outer == source));
    let Some(target) = transition.route.targets().next() else {
        // There, a transition in one region hides an outer one from all regions, even if one is internal.
        let meets_regions = chart.path_up(source).chain(inside).any(is_and);
        return !chart.has_inner_priority
            || (!meets_regions && all.iter().filter(|it| it.sources == [source]).count() == 1);
    };
    // It has no completion, and does not enter the other regions beside a target.
    let completes =
        transition.trigger == Trigger::None && inside.into_iter().any(|state| chart.states[state].kind == Kind::Final);
    let scope = chart.states[chart.owner(transition)].parent;
    !completes && !chart.path_up(target).skip(1).take_while(|&state| state != scope).any(is_and)
}

fn python_guard(chart: &Chart, guard: &Guard) -> String {
    match guard {
        Guard::In(state) => format!("active('{}')", chart.states[*state].name),
        Guard::Data(condition) => condition.clone(),
        Guard::Not(inner) => format!("not ({})", python_guard(chart, inner)),
        Guard::And(parts) => format!("({}) and ({})", python_guard(chart, &parts[0]), python_guard(chart, &parts[1])),
        Guard::Or(parts) => format!("({}) or ({})", python_guard(chart, &parts[0]), python_guard(chart, &parts[1])),
    }
}

fn python_actions(state: &str, actions: &[Action]) -> Option<String> {
    let lines = actions.iter().map(|action| match action {
        Action::Send(event) if EVENTS.contains(event) => format!("send('{event}'); log.append(('{state}', '{event}'))"),
        Action::Send(output) => format!("log.append(('{state}', '{output}'))"),
        Action::Assign(variable, value) => format!("{variable} = {value}; log.append(('{state}', '='))"),
    });
    lines.reduce(|code, line| format!("{code}\n{line}"))
}

fn for_sismic(chart: &Chart, events: &[&str]) -> Value {
    let name = |state: usize| chart.states[state].name.as_str();
    let states = chart.states.iter().enumerate().map(|(number, state)| {
        let (kind, default) = match state.kind {
            Kind::Basic => ("basic", None),
            Kind::Final => ("final", None),
            Kind::And => ("and", None),
            Kind::Or | Kind::Region => ("or", state.default),
            Kind::History { deep } => (if deep { "deep" } else { "shallow" }, state.default.or(chart.states[state.parent].default)),
        };
        json!({
            "name": state.name, "kind": kind, "default": default.map(name), "parent": (number > 0).then(|| name(state.parent)),
            "entry": python_actions(&state.name, &state.entry), "exit": python_actions(&state.name, &state.exit),
        })
    });
    let transitions = chart.transitions.iter().zip(1..).flat_map(|(transition, place)| {
        let source = name(transition.sources[0]);
        let triggers = match &transition.trigger {
            Trigger::Events(events) => events.iter().copied().map(Some).collect(),
            _ => vec![None],
        };
        // Among one state's transitions the earlier wins, and an internal one loses.
        let priority = if matches!(transition.route, Route::Stay) { -1000 - place } else { -place };
        triggers.into_iter().map(move |event| json!({
            "source": source, "target": transition.route.targets().next().map(name), "event": event, "priority": priority,
            "guard": transition.guard.as_ref().map(|guard| python_guard(chart, guard)),
            "action": python_actions(source, &transition.actions),
        }))
    });
    let (states, transitions): (Vec<Value>, Vec<Value>) = (states.collect(), transitions.collect());
    json!({ "states": states, "transitions": transitions, "events": events, "inner": chart.has_inner_priority })
}

fn words(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect()
}

fn compare(seed: usize, chart: &Chart, events: &[&str], expected: &Value) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("chart.scd");
    std::fs::write(&file, chart.scd()).unwrap();
    let trace =
        run(command().args(["trace", "--json", "--until", "0", "--events", &events.join(",")]).arg(file)).exits(0);
    let ours: Vec<Value> = trace.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let theirs = expected["steps"].as_array().unwrap();
    let context = format!("seed {seed} on {events:?}:\n{}", chart.notation());
    for (number, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        let mut active = words(&ours["active"]);
        active.iter_mut().filter(|name| !name.starts_with('S')).for_each(|name| *name = "final");
        active.sort_unstable();
        let value = |name| ours["variables"][name].as_f64().unwrap_or(f64::from(ours["variables"][name] == true));
        let values = ["m", "n", "b"].map(value);
        let mut sent = [words(&ours["sent"]), words(&theirs["sent"])];
        sent.iter_mut().filter(|_| theirs["ordered"] == false).for_each(|events| events.sort_unstable());
        assert_eq!(
            json!([ours["trigger"], active, sent[0], values]),
            json!([theirs["trigger"], theirs["active"], sent[1], theirs["values"]]),
            "step {number} of {context}"
        );
    }
    assert!(
        if expected["whole"] == true { ours.len() == theirs.len() } else { ours.len() > theirs.len() },
        "{context}"
    );
}

#[test]
fn sismic_agrees_step_for_step() {
    let case = |seed| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        (common_ground(seed), (0..30).map(|_| *EVENTS.choose(&mut rng).unwrap()).collect::<Vec<&str>>())
    };
    let cases: Vec<_> = (0..CHARTS).map(case).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Value::from_iter(cases.iter().map(|(chart, events)| for_sismic(chart, events))).to_string())
        .unwrap();
    let runs: Vec<Value> =
        serde_json::from_str(&run(crate::python("sismic_run.py").arg(file.path())).exits(0).stdout).unwrap();
    assert_eq!(runs.len(), cases.len());
    cases
        .par_iter()
        .zip(&runs)
        .enumerate()
        .for_each(|(seed, ((chart, events), expected))| compare(seed, chart, events, expected));

    let length = |run: &Value| run["steps"].as_array().unwrap().len();
    let whole = runs.iter().filter(|run| run["whole"] == true).count();
    let lively = runs.iter().filter(|run| run["whole"] == true && length(run) >= 5).count();
    let steps: usize = runs.iter().map(length).sum();
    println!("{CHARTS} charts, {steps} steps; {whole} compared to the end, {lively} of them with five steps or more");
    assert!(lively >= 300, "too few runs go far enough to show anything");
}
