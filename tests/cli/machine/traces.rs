//! `trace` on MoDeST.

use super::{DIALECTS, File, says};
use crate::common::stochart;

/// Asserts that a chart which leaves nothing to chance has the same trace as its translations.
#[track_caller]
fn traces_alike(notation: &str, events: &str, least_lines: usize) {
    let chart = File::chart(notation);
    let arguments = ["--events", events, "--until", "12", "--json", "--dropped"];
    let expected = chart.run("trace", &arguments).exits(0).stdout;
    assert!(expected.lines().count() >= least_lines, "{expected}");
    for dialect in DIALECTS {
        let found = chart.translated(dialect).run("trace", &arguments).exits(0).stdout;
        assert!(found == expected, "{dialect}:\n{found}\nthe chart:\n{expected}");
    }
}

#[test]
fn a_flat_chart_and_its_model_have_one_trace() {
    let door = "declare int(0..9) n = 0; const real hold = 2.5;
        * -> Shut
        Shut -> Wide open : push hard / n++; door creaks
        Wide open -> Shut : pull [n < 2]
        Wide open -> v1.0 : after(hold)
        v1.0 -> Shut : [n > 0] / click
        Shut -> Shut : after(4)";
    traces_alike(door, "pull,push hard,pull,push_hard,pull", 10);
}

#[test]
fn regions_queues_and_shared_names_trace_alike() {
    let relay = "declare int k = 0; input tick ~ DET[5]; input smash never;
        and Both {
            state Left {
                state *Idle as l
                l -> Sent : go / first one; second; k = k + 2
                Sent -> l : after(1.5) / shown
                l -> Sent : tick
            }
            --
            state Right {
                state *Idle as r
                r -> Got : first one / shown
                Got -> r : after(0.7) / second
                r -> Armed : [k > 5]
                Armed -> r : second
                Got -> Armed : smash
            }
        }";
    traces_alike(relay, "go,go,second,tick,smash", 12);
}

#[test]
fn an_input_that_the_chart_also_sends_is_taken_from_the_queue() {
    traces_alike("declare input s;\n* -> A\nA -> B : t / s\nB -> A : s", "s,t,t", 6);
}

#[test]
fn history_actions_and_inner_priority_trace_alike() {
    for priority in ["outer", "inner"] {
        let player = format!(
            r"declare int n = 0; priority {priority};
            state *On : entry / n++\nexit / bye\npoke / n = n + 10\nafter(5) / n = 0 {{
                state *A
                A -> B : next
                B -> A : off [n > 11]
                state H as h
            }}
            On -> Off : off
            Off -> h : after(1)"
        );
        traces_alike(&player, "next,poke,next,off,poke", 8);
    }
}

#[test]
fn a_charts_run_time_error_ends_the_trace_of_its_model() {
    let chart = File::chart("declare int(0..1) n = 0;\n* -> A\nA -> A : after(1) / n++");
    says(chart.translated("modest").run("trace", &[]).exits(1), &["`n` would become 2, outside its range 0..1"]);
    says(chart.translated("motor").run("trace", &[]).exits(1), &["nothing catches the exception `out_of_range`"]);
}

const LAMP: &str = "action press, fade; const int N; int(0..N)[] count = [0, 0]; clock c;
    process Dark() { press {= count[0]++, c = 0 =}; Lit() }
    process Lit() { when urgent(c >= 2) fade {= count[1]++ =}; Dark() }
    Dark()";

#[test]
fn any_other_model_is_traced_move_by_move() {
    let run = File::model(LAMP).run("trace", &["-E", "N=3", "--events", "press,press"]).exits(0);
    let expected = "        time  trigger                   active states
      0.0000  (start)                   Dark; count[0] = 0, count[1] = 0
      0.0000  press                     Lit; count[0] = 1
      0.0000  press                     (dropped)
      2.0000  fade                      Dark; count[1] = 1
";
    assert_eq!(run.stdout, expected);
}

#[test]
fn what_the_model_leaves_open_is_reported() {
    says(File::model(LAMP).run("trace", &["-E", "N=3", "--steps", "2"]).exits(0), &["W1515", "could have waited"]);
    says(File::model("action a, b; alt { :: a :: b }").run("trace", &[]).exits(0), &["choice between two steps"]);
    says(File::model(LAMP).run("trace", &["-E", "N=3", "--events", "pres", "--steps", "4"]).exits(0), &["`press`?"]);
}

#[test]
fn a_model_that_cannot_run_says_why() {
    let lamp = File::model(LAMP);
    says(lamp.run("trace", &[]).exits(1), &["`N` has no value", "-E N=VALUE"]);
    says(lamp.run("trace", &["-E", "N=0.5"]).exits(1), &["it takes a whole number"]);
    says(lamp.run("trace", &["-E", "N=1"]).exits(1), &["`count` would become 2", "model.modest:2"]);
    says(stochart(["trace", &lamp.path, "fixtures/coin.scd"]), &["a MoDeST file runs alone"]);
    says(File::model("action a; bool g; when(g) urgent a").run("trace", &[]).exits(1), &["E1511", "cannot pass"]);
    says(File::model("action a; a; b").run("trace", &[]).exits(1), &["`b`"]);
}
