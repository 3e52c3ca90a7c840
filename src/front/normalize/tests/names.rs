//! Identifiers, kinds of events, paths of states, and files in parallel.

use super::*;
use crate::base::expr::Measure;
use crate::chart::{Arrivals, EventKind, Ref, RewardRef};

const PUMP: &str = "declare int down = 0; property Works = S(isIn(Up)); reward Power = 3 in Up, 7 on fail; | \
    state *Up | Up -> Down #9 : after(EXP[1]) / down++, fail | Down -> Up : fix [isIn(Down) && isIn(Free)]";
const CREW: &str = "declare int down = 0; | state *Free | Free -> Busy : fail | Busy -> Free : after(2) / fix, log";

fn states_read(chart: &Chart, expr: &crate::chart::Expr) -> Vec<String> {
    let states = expr.leaves().filter_map(|(leaf, _)| if let Ref::IsIn(id) = leaf { Some(*id) } else { None });
    states.map(|id| chart.states[id].ident.clone()).collect()
}

#[test]
fn a_legal_name_keeps_its_spelling_before_any_made_up_one() {
    let chart = chart(
        "state *Voice released | state Voice_released | state stop | state \"\" as box #80 | \
         state Left { | state Idle as a | } | state Right { | state Idle as b | } | state Left_Idle",
    );
    assert_eq!(
        tree(&chart, Chart::ROOT),
        "Root(Voice_released_2 Voice_released stop_ Left(Left_Idle_2) Right(Right_Idle) Left_Idle p_80)"
    );
}

#[test]
fn events_are_internal_outputs_or_inputs() {
    let chart = chart(
        "declare input never_comes never; input both; input job ~ EXP[2]; | state *A | \
         A -> A : inner, outer, inner, both, job / inner, out, both",
    );
    let kind = |name: &str| &chart.events.values().find(|event| event.name == name).unwrap().kind;
    assert_eq!([kind("inner"), kind("out")], [&EventKind::Internal, &EventKind::Output]);
    assert_eq!([kind("outer"), kind("both")], [&EventKind::Input(Arrivals::Open); 2]);
    assert_eq!(kind("never_comes"), &EventKind::Input(Arrivals::Never));
    assert!(matches!(kind("job"), EventKind::Input(Arrivals::Every(delay)) if chart.show_delay(delay) == "EXP[2]"));
    assert_eq!(labelled(&chart, "inner").events().len(), 4);
}

#[test]
fn a_path_skips_unnamed_states_and_a_name_may_hold_a_dot() {
    let chart = chart(
        "and *Both { | state Left { | state \"\" as box { | state Idle as a | } | } | -- | state Right { | state Idle as b | } | } | \
         state v1.0 as v | v -> v : go [isIn(Left.Idle) && in(Both.Right.Idle) && isIn(v1.0)]",
    );
    assert_eq!(states_read(&chart, &labelled(&chart, "go").guard), ["Left_Idle", "Right_Idle", "v1_0"]);
}

#[test]
fn files_run_in_parallel_and_each_instance_sees_its_own_states_first() {
    let options = [("-p", "S(isIn(B.Up))"), ("-p", "B_Works"), ("-p", "S(Power) / S(fail)"), ("-p", "S(down)")];
    let Loaded { chart, queries } = loaded(&[("B", PUMP), ("A", PUMP), ("crew", CREW)], &options);
    assert_eq!(tree(&chart, Chart::ROOT), "Root(System[B(B_Up B_Down) A(A_Up A_Down) crew(Free Busy)])");
    let guards: Vec<_> = chart
        .transitions
        .values()
        .filter(|t| t.label.starts_with("fix"))
        .map(|t| states_read(&chart, &t.guard))
        .collect();
    assert_eq!(guards, [["B_Down", "Free"], ["A_Down", "Free"]]);
    let keys: Vec<&str> =
        chart.transitions.values().filter(|t| t.label.contains("EXP")).map(|t| t.key.as_str()).collect();
    assert_eq!(keys, ["9_B", "9_A"]);
    let kinds: Vec<_> = chart.events.values().map(|event| (event.name.as_str(), &event.kind)).collect();
    assert_eq!(kinds, [("fix", &EventKind::Internal), ("fail", &EventKind::Internal), ("log", &EventKind::Output)]);
    assert_eq!(chart.variables.len(), 1);

    let names: Vec<&str> = chart.properties.iter().map(|property| property.name.as_str()).collect();
    assert_eq!(names, ["B.Works", "A.Works"]);
    assert_eq!(queries[0], queries[1]);
    assert_ne!(queries[1], chart.properties[1].query);
    let [power] = &chart.rewards.values().collect::<Vec<_>>()[..] else { panic!() };
    let earning: Vec<StateId> = power.in_states.iter().map(|&(state, _)| state).collect();
    assert_eq!((earning, power.on_events.len()), (vec![state(&chart, "B_Up"), state(&chart, "A_Up")], 1));
    let parts = queries[2].ratio().unwrap();
    assert!(matches!(parts[0].measure, Measure::LongRunReward(RewardRef::Declared(_))));
    assert!(matches!(parts[1].measure, Measure::LongRunReward(RewardRef::Count(_))));
    assert!(matches!(queries[3].measure, Measure::LongRun(_)));
}

#[test]
fn an_scxml_trigger_matches_the_events_of_other_files_by_prefix() {
    let scxml = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="a"><transition event="door" target="b"/></state>
        <state id="b"><transition event="*" target="a"/></state></scxml>"#;
    let files = [("lock", scxml), ("user", "state *A | A -> A : after(1) / \"door.open\", doorbell")];
    let chart = loaded(&files, &[("--declare", "priority inner; input \"door.shut\" ~ EXP[1];")]).chart;
    let awaited = |label| {
        let mut names: Vec<&str> =
            labelled(&chart, label).events().iter().map(|&id| &chart.events[id].name[..]).collect();
        names.sort_unstable();
        names
    };
    assert_eq!(awaited("door"), ["door", "door.open", "door.shut"]);
    assert_eq!(awaited("*"), ["*", "door", "door.open", "door.shut", "doorbell"]);
    assert!(chart.events.values().all(|event| event.kind != EventKind::Output));
}

#[test]
fn an_unnamed_state_goes_by_its_identifier() {
    let file = "state *A | final f #40 | A -> f : go [!isIn(p_40)]";
    let Loaded { chart, queries } = loaded(&[("L", file), ("R", file)], &[("-p", "S(isIn(p_40_R))")]);
    let Measure::LongRun(value) = &queries[0].measure else { panic!() };
    let read = chart.transitions.values().map(|transition| &transition.guard).chain([value]);
    assert_eq!(read.flat_map(|expr| states_read(&chart, expr)).collect::<Vec<_>>(), ["p_40_L", "p_40_R", "p_40_R"]);
}

#[test]
fn one_initial_serves_each_instance_of_a_file() {
    let chart = loaded(&[("L", "A -> B : go"), ("R", "A -> B : go")], &[("--declare", "initial B;")]).chart;
    for region in ["L", "R"] {
        let targets = &chart.states[state(&chart, region)].default.as_ref().unwrap().targets;
        assert_eq!(targets, &[Target::State(state(&chart, &format!("{region}_B")))]);
    }
}

#[test]
fn a_state_goes_before_the_file_of_its_name() {
    let Loaded { chart, queries } =
        loaded(&[("Pump", "state *Off | Off -> Pump : go"), ("other", "state *X")], &[("-p", "S(isIn(Pump))")]);
    let Measure::LongRun(value) = &queries[0].measure else { panic!() };
    assert_eq!(states_read(&chart, value), ["Pump"]);
    assert_eq!(tree(&chart, Chart::ROOT), "Root(System[Pump_2(Off Pump) other(X)])");
}

#[test]
fn a_constant_is_set_by_its_identifier_also_after_a_clash() {
    let file = "state *A | A -> B : door_open [door is open] | B -> A : door_is_open [door  open]";
    let chart = loaded(&[("test", file)], &[("-E", "door_open_2=true"), ("-E", "door is open=false")]).chart;
    let set = chart.constants.values().map(|it| format!("{} = {}", it.name, chart.show(it.value.as_ref().unwrap())));
    assert_eq!(set.collect::<Vec<_>>(), ["door is open = false", "door open = true"]);
}

#[test]
fn namesakes_in_one_state_go_by_their_ids_and_not_by_their_order() {
    for [first, second] in [[80, 90], [90, 80]] {
        let chart = chart(&format!("and *Sys {{ | state *Up as a #{first} | -- | state *Up as b #{second} | }}"));
        assert!(tree(&chart, Chart::ROOT).contains(&format!("Sys_1(Sys_Up_{first}) Sys_2(Sys_Up_{second})")));
    }
}
