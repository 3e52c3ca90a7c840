//! Each case is a sketch with `;;` for a line break.

use crate::base::diagnostic::{Diagnostics, Sources};
use crate::chart::Chart;
use crate::front::load::{ChartFile, Request, load};

const STATION: &str = "state *Station {;; state *Empty;; state Full;; };; Empty -> Full : after(1)";

fn loaded(sketch: &str, settings: &[&str]) -> (Option<Chart>, Vec<&'static str>) {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.scd", crate::sketch::draw(&sketch.replace(";;", "\n")));
    let chart = ChartFile { name: "test".into(), file_name: "test.scd".into(), file, declarations: None };
    let constants = settings.iter().map(|setting| sources.add("-E", *setting)).collect();
    let chart = load(&mut sources, &Request { charts: vec![chart], constants, ..Request::default() }, &mut d);
    (chart.map(|loaded| loaded.chart), d.sorted().iter().map(|problem| problem.code.id).collect())
}

#[track_caller]
fn chart(sketch: &str, settings: &[&str]) -> Chart {
    let (chart, codes) = loaded(sketch, settings);
    assert_eq!(codes, [""; 0]);
    chart.unwrap()
}

/// `condition` as a guard beside three stations, spelt out.
#[track_caller]
fn guard(declared: &str, condition: &str) -> String {
    let own = "declare copies Station[i in 1..N] { int(0..9) n = i; formula high = n > i; }";
    let sketch = format!(
        "declare const int N = 3; int(1..N) k = 1; {declared} ;; {own};; {STATION};; Station -> Off : halt [{condition}]"
    );
    let chart = chart(&sketch, &[]);
    chart.transitions.values().last().unwrap().guard.print(&mut |leaf| match *leaf {
        crate::chart::Ref::IsIn(state) => chart.states[state].ident.clone(),
        crate::chart::Ref::Variable(variable) => chart.variables[variable].ident.clone(),
        crate::chart::Ref::Constant(constant) => chart.constants[constant].ident.clone(),
    })
}

#[test]
fn expressions_are_spelt_out() {
    assert_eq!(guard("formula next = k % N + 1; formula wraps = next == 1;", "wraps"), "k % 3 + 1 == 1");
    assert_eq!(guard("formula two = k + 1;", "2 * two > 4"), "2 * (k + 1) > 4");
    assert_eq!(guard("", "Station[N - 1].high"), "Station_2_n > 2");
    assert_eq!(guard("", "Station[k].n > 1"), "(k == 1 ? Station_1_n : k == 2 ? Station_2_n : Station_3_n) > 1");
    assert_eq!(guard("", "sum(Station, n) > 7"), "Station_1_n + Station_2_n + Station_3_n > 7");
    assert_eq!(guard("", "all(Station, i == 2 || isIn(Full))"), "Station_1_Full && Station_3_Full");
    assert_eq!(guard("", "any(j in Station, j > 1 && isIn(Station[j - 1].Full))"), "Station_1_Full || Station_2_Full");
    assert_eq!(guard("", "count(Full) > 1"), "count_Station_Full > 1");
}

#[test]
fn names_and_keys_stay_as_more_copies_come() {
    let names = |setting| {
        let chart = chart(&format!("declare const int N; copies Station[N] {{ int n; }};; {STATION}"), &[setting]);
        let keys = chart.transitions.values().map(|transition| transition.key.clone());
        let idents = chart.states.values().map(|state| state.ident.clone());
        keys.chain(idents).chain(chart.variables.values().map(|variable| variable.ident.clone())).collect::<Vec<_>>()
    };
    let (one, two, many) = (names("N=1"), names("N=2"), names("N=12"));
    assert!(one.iter().all(|name| two.contains(name)) && two.iter().all(|name| many.contains(name)));
    assert_eq!(one[1..], ["Root", "Station", "Station_1", "Station_1_Empty", "Station_1_Full", "Station_1_n"]);
}

#[test]
fn a_count_in_each_copy_takes_no_more_room_as_copies_come() {
    let sketch = format!("declare copies Station[300];; {STATION};; Full -> Empty : go [count(Station.Full) > 5]");
    let chart = chart(&sketch, &[]);
    assert_eq!(chart.transitions.values().map(|transition| transition.guard.leaves().count()).sum::<usize>(), 300);
}

#[test]
fn the_last_copy_has_no_edge_to_a_next_one() {
    let own = "declare copies Station[i in 1..3] { event go; }";
    let chart = chart(&format!("{own};; {STATION};; Full -> Empty : go [i < 3] / Station[i + 1].go"), &[]);
    assert_eq!(chart.transitions.len(), 3 + 2);
}

#[test]
fn slips_are_reported_once() {
    let cases = [
        ("copies Nothing[2];", "", "E1801"),
        ("const int N; copies Station[N];", "", "E1801"),
        ("int N = 2; copies Station[N];", "", "E1801"),
        ("copies Station[0];", "", "E1801"),
        ("copies Station[2.5];", "", "E1601"),
        ("copies Station[100001];", "", "E1804"),
        ("int n; copies Station[2] { int n; }", "", "E1801"),
        ("copies Station[2]; copies Station[3];", "", "E0324"),
        ("copies Station[2];", "Station -> Off : go [isIn(Full)]", "E1802"),
        ("copies Station[2] { int n; }", "Station -> Off : go / n = 1", "E1802"),
        ("copies Station[2] { input e; }", "Station -> Off : go / Station.e", "E1802"),
        ("copies Station[2];", "Station -> Off : go / Station[1].e", "E1801"),
        ("copies Station[2];", "Station -> Off : go / Staton[1].e", "E1801"),
        ("copies Station[2];", "Station -> Off : go [isIn(Station[3].Full)]", "E1803"),
        ("int(0..2) k; copies Station[2];", "Station -> Off : go [isIn(Station[k].Full)]", "E1803"),
        ("copies Station[i in 1..9];", "Full -> Empty : go [isIn(Station[i + 1].Full)]", "E1803"),
        ("copies Station[i in 1..9];", "Full -> Empty : go / i = 1", "E0323"),
        ("copies Station[9];", "Full -> Empty : go / n = 1", "E0319"),
        ("copies Station[9];", "Full -> Empty : go / go", "W1850"),
        ("copies Station[9] { event go; }", "Full -> Empty : go", "W1851"),
        ("shared nothing;", "", "E0319"),
        ("formula f = f + 1;", "", "E1805"),
        ("int n; formula f = n && true;", "", "E1601"),
        ("int n; formula n = 1;", "", "E0324"),
        ("int n;", "Full -> Empty : go [Station[1].n > 0]", "E1801"),
    ];
    for (declared, edge, code) in cases {
        assert_eq!(loaded(&format!("declare {declared} ;; {STATION};; {edge}"), &[]).1, [code], "{declared} {edge}");
    }
}

#[test]
fn names_that_worked_keep_their_meaning() {
    let declared = "declare int count, sum, copies, formula; bool all, shared;";
    let chart =
        chart(&format!("{declared} ;; * -> A;; A -> B : go [all && count < sum] / copies++; all = shared"), &[]);
    assert_eq!(chart.show(&chart.transitions.values().next().unwrap().guard), "all && count < sum");
}
