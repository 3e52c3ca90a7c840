//! Weights, delays, units and constants.

use super::*;
use crate::base::expr::{Measure, Type};
use crate::chart::Ref;

/// The probability of each branch of the transition `go`, with the variables at `values`.
fn probabilities(chart: &Chart, values: &[f64]) -> Vec<f64> {
    let constants = chart.constant_values();
    let leaf = &mut |leaf: &Ref| match leaf {
        Ref::Variable(id) => Some(values[id.index()]),
        _ => *leaf.constant_in(&constants)?,
    };
    let weights: Vec<f64> = labelled(chart, "go").branches().map(|branch| branch.weight.value(leaf).unwrap()).collect();
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * b.abs();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_close), "{found:?} is not {expected:?}");
}

/// `d` goes to `B` or to `e`, `e` to `C` or to `f`, and `f` to `D` or `E`.
fn chain(declarations: &str, [b, e, c, f, d, last]: [&str; 6]) -> Chart {
    chart(&format!(
        "declare {declarations} | state *A | diamond d | diamond e | diamond f | A -> d : go | d -> B : {b} | d -> e : {e} | \
         e -> C : {c} | e -> f : {f} | f -> D : {d} | f -> E : {last}"
    ))
}

#[test]
fn chained_diamonds_are_each_normalised() {
    let expected = [1.0 / 4.0, 3.0 / 4.0 * 2.0 / 5.0, 3.0 / 4.0 * 3.0 / 5.0 * 0.1, 3.0 / 4.0 * 3.0 / 5.0 * 0.9];
    assert_close(&probabilities(&chain("int n;", ["1", "3", "20", "30", "1", "9"]), &[]), &expected);
    assert_close(&probabilities(&chain("int n;", ["25%", "else", "else", "3/5", "0,1", "0,9"]), &[]), &expected);
    let named = ["1", "k", "k - 1", "k", "p", "1-p"];
    assert_close(&probabilities(&chain("const int k = 3; const real p = 0.1;", named), &[]), &expected);
    assert_close(&probabilities(&chain("int k; real p;", named), &[3.0, 0.1]), &expected);
}

#[test]
fn a_diamond_that_cannot_be_reached_may_have_no_weight_but_not_negative_ones() {
    let chart = chain("int k;", ["1", "k * k", "k", "k", "1", "1"]);
    assert_close(&probabilities(&chart, &[0.0]), &[1.0, 0.0, 0.0, 0.0]);
    let weight = &labelled(&chart, "go").branches().nth(1).unwrap().weight;
    assert!(weight.value(&mut |_| Some(-1.0)).unwrap() < 0.0);
}

#[test]
fn what_is_exactly_0_is_not_negative() {
    let chart = chart(
        "declare const real p = 0.9; const real q = 0.1; | state *A | diamond d | A -> d : go | d -> B : p | d -> C : q | d -> D : 1-p-q",
    );
    assert_close(&probabilities(&chart, &[]), &[0.9, 0.1, 0.0]);
}

#[test]
fn delays_are_converted_to_the_time_unit() {
    let cases: [(&str, &str, &[f64]); 18] = [
        ("", "EXP[2]", &[2.0]),
        ("", "EXP[2/h]", &[2.0 / 3600.0]),
        ("", "EXP[10 min]", &[1.0 / 600.0]),
        ("", "EXP[1/(10 min)]", &[1.0 / 600.0]),
        ("", "250 ms", &[0.25]),
        ("", "1 h + 30 min", &[5400.0]),
        ("timeunit h;", "EXP[2/h]", &[2.0]),
        ("timeunit h;", "EXP[3/min]", &[180.0]),
        ("timeunit h;", "EXP[10 min]", &[6.0]),
        ("timeunit h;", "UNIF[30 min, 2]", &[0.5, 2.0]),
        ("timeunit d;", "NORM[12 h, 6 h]", &[0.5, 0.25]),
        ("timeunit min;", "WEIBULL[2, 1 h]", &[2.0, 60.0]),
        ("timeunit min;", "ERLANG[3, 2/h]", &[3.0, 2.0 / 60.0]),
        ("timeunit min;", "ERLANG[3, mean=1 h]", &[3.0, 3.0 / 60.0]),
        ("const real mttf = 8;", "EXP[mean=mttf]", &[0.125]),
        ("const real mttf = 8;", "EXP[mttf h]", &[1.0 / 28800.0]),
        ("const real mttf = 8;", "EXP[1/mttf]", &[0.125]),
        ("const real d = 4;", "EXP[1/d]", &[0.25]),
    ];
    for (declarations, delay, expected) in cases {
        let chart =
            loaded(&[("test", &format!("state *A | A -> B : after({delay})"))], &[("--declare", declarations)]).chart;
        let (constants, delay) = (chart.constant_values(), labelled(&chart, "after").delay().unwrap());
        let values = delay.values(&mut |leaf| *leaf.constant_in(&constants)?).unwrap();
        assert_close(&values[..delay.arguments.len()], expected);
    }
}

#[test]
fn bounds_and_rewards_are_converted_too() {
    let options = [("--declare", "timeunit min; reward R = 120/h in A, 5 on go;"), ("-p", "P(<>[T<=2 h] isIn(B))")];
    let Loaded { chart, queries } = loaded(&[("test", "state *A | A -> B : go")], &options);
    let Measure::Reach { within: Some(within), .. } = &queries[0].measure else { panic!() };
    let reward = chart.rewards.values().next().unwrap();
    assert_eq!(
        [within, &reward.in_states[0].1, &reward.on_events[0].1].map(|value| chart.show(value)),
        ["120", "2", "5"]
    );
}

#[test]
fn constants_come_after_those_that_they_read_and_follow_settings() {
    let sketch =
        [("test", "declare const real q = 1 - p; const real p = 0.25; const N = 3; const int open; | state *A")];
    let values = |options| {
        let chart = loaded(&sketch, options).chart;
        let constants = chart.constants.values().zip(chart.constant_values());
        constants.map(|(constant, value)| format!("{} {} {value:?}", constant.ty, constant.name)).collect::<Vec<_>>()
    };
    assert_eq!(values(&[]), ["real p Some(0.25)", "real q Some(0.75)", "int N Some(3.0)", "int open None"]);
    assert_eq!(
        values(&[("-E", "p=1/2"), ("-E", "N=open / 2"), ("-E", "open=5")]),
        ["real p Some(0.5)", "real q Some(0.5)", "int open Some(5.0)", "real N Some(2.5)"]
    );
}

#[test]
fn undeclared_names_get_kinds_and_types_from_their_use() {
    let chart = chart(
        "state *A | A -> A : a [n < K && \"door open\"] / n++, copy = busy, x = y, k = M | \
         A -> A : b [k % 2 == 0 && same == busy] / busy = !busy, y = y / 2 | A -> A : after(ERLANG[phases, lambda])",
    );
    let variables: Vec<(&str, Type)> = chart.variables.values().map(|item| (item.name.as_str(), item.ty)).collect();
    let constants: Vec<(&str, Type)> = chart.constants.values().map(|item| (item.name.as_str(), item.ty)).collect();
    use Type::{Bool, Int, Real};
    assert_eq!(variables, [("n", Int), ("copy", Bool), ("x", Real), ("k", Int), ("busy", Bool), ("y", Real)]);
    assert_eq!(
        constants,
        [("K", Real), ("door open", Bool), ("M", Int), ("same", Bool), ("phases", Int), ("lambda", Real)]
    );
    assert!(chart.constants.values().all(|constant| constant.value.is_none()));
    assert!(chart.variables.values().all(|variable| variable.initial.value(&mut |_| None) == Some(0.0)));
}

#[test]
fn a_unit_at_the_end_of_a_sum_is_doubted() {
    let warns = |delay: &str| {
        let notation = format!("declare timeunit h; const real a = 1; | state *A | A -> B : after({delay})");
        run(&[("a", &notation)], &[]).1.iter().any(|warning| warning.code.id == "W0355")
    };
    let delays = ["a + 2 min", "EXP[a + 2/d]", "(a + 2) min", "a + 2 h", "a h + 2 min"];
    assert_eq!(delays.map(warns), [true, true, false, false, false]);
}
