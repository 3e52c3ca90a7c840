//! Declarations, expressions and assignments.

use super::{Counting, Diagnostics, FaultKind, Machine, machine, model, tour};
use crate::base::expr::Distribution;

#[test]
fn a_variable_starts_at_zero_or_at_its_lower_bound() {
    let start = tour("int(2..N) k; const int N = M + 1, M = 4; bool q; real h = 1 / 4; stop");
    assert_eq!(["k", "q", "h", "x"].map(|name| start.value(name)), [2.0, 0.0, 0.25, 0.0]);
}

#[test]
fn leaving_a_range_is_an_error() {
    for step in ["k = 3", "k = -1", "r = 1 / x", "x = 1 % x", "x = 9007199254740991 + 1"] {
        assert_eq!(tour(&format!("int(0..2) k; a {{= {step} =}}")).fault("a"), FaultKind::OutOfRange, "{step}");
    }
    assert_eq!(tour("process P(int(0..1) k) { b } a; P(2)").fault("a"), FaultKind::OutOfRange);
    assert_eq!(
        machine("int(0..1) k = 2; stop").start(&mut Counting::default()).unwrap_err().kind,
        FaultKind::OutOfRange
    );
}

#[test]
fn assignments_are_simultaneous_unless_ordered() {
    assert_eq!(tour("{= x = 1, y = 2 =}; {= x = y, y = x =}").take("tau tau").xy(), (2.0, 1.0));
    assert_eq!(tour("{= 1: y = x, 0: x = 5, -1: x = 3 =}").take("tau").xy(), (5.0, 5.0));
    assert_eq!(tour("function int g() = x; {= x = 1, y = g() =}").take("tau").xy(), (1.0, 0.0));
    assert_eq!(tour("int[] v = [0, 0]; {= v[x] = 1, v[y] = 2 =}").fault("tau"), FaultKind::Conflict);
}

#[test]
fn each_occurrence_of_a_distribution_is_a_draw_of_its_own() {
    let drawn =
        tour("real s; {= x = 3 =}; {= r = Uniform(0, x) + 10 * Uniform(0, x), s = Exponential(2) =}").take("tau tau");
    assert_eq!((drawn.value("r"), drawn.value("s")), (21.0, 3.0));
    let seen: Vec<_> =
        drawn.effects.draws.iter().map(|draw| (draw.distribution, draw.arguments[1], draw.whole)).collect();
    assert_eq!(
        seen,
        [
            (Distribution::Uniform, 3.0, false),
            (Distribution::Uniform, 3.0, false),
            (Distribution::Exponential, 0.0, true)
        ]
    );
    assert_eq!(drawn.effects.draws[2].into, drawn.machine.variable("s"));
    assert_eq!(tour("{= r = Exponential(x) =}").fault("tau"), FaultKind::BadParameter);
}

#[test]
fn division_is_real_and_a_cast_truncates() {
    let run = tour("{= x = -7 =}; {= r = x / 2, x = (int)(x / 2), y = x % 2 =}").take("tau tau");
    assert_eq!((run.value("r"), run.xy()), (-3.5, (-3.0, -1.0)));
}

#[test]
fn arrays_are_values() {
    let text = "const int[] K = [4, 5, 6]; int[][] g = [[1, 2], [3, 4]];
        process P(int[] q) { {= q[y] = 9 =}; {= g[y] = array(i, 2, i < 1 ? q[i + 1] : K[y + 1]) =}; {= x = 10 * g[y][0] + g[1][y] + 100 * g[0][1] =} }
        {= y = 1 =}; P(g[0]); when(g[1][0] == 9) a";
    assert_eq!(tour(text).take("tau tau tau tau a").value("x"), 296.0);
    for step in ["x = v[2]", "v[x - 1] = 0", "x = K[y + 1]"] {
        let text = format!("int[] v = [0, 0]; const int[] K = [1]; {{= {step} =}}");
        assert_eq!(tour(&text).fault("tau"), FaultKind::BadIndex, "{step}");
    }
    assert_eq!(tour("int[] v = [0, 0]; a; {= v = [1] =}").fault("a"), FaultKind::Unsupported);
}

#[test]
fn functions_recurse_and_take_arrays() {
    let text = "function int fact(int k) = k <= 1 ? 1 : k * fact(k - 1);
        function int sum(int[] v, int k) = k < 0 ? 0 : v[k] + sum(v, k - 1);
        {= x = fact(5), y = sum([1, 20, 300, 4000, 50000], 4) =}";
    assert_eq!(tour(text).take("tau").xy(), (120.0, 54321.0));
    let endless = || tour("function int g(int k) = g(k + 1); {= x = g(0) =}").fault("tau");
    assert_eq!(crate::base::threads::with_deep_stack(endless), FaultKind::Limit);
}

#[test]
fn any_chooses_among_the_values_that_meet_its_condition() {
    let run = tour("int(0..9) k; {= x = any(i, 1 <= i && 8 > i && i % 2 == 0), k = any(i, i != 9) =}").take("tau");
    assert_eq!((run.value("x"), run.value("k"), run.effects.choices), (6.0, 8.0, vec![3, 9]));
    assert_eq!(tour("{= x = any(i, i > 2 && i < 3) =}").fault("tau"), FaultKind::BadParameter);
    assert_eq!(tour("{= x = any(i, i > 2) =}").fault("tau"), FaultKind::Unsupported);
}

#[test]
fn the_compact_form_keeps_every_value() {
    for value in ["1", "-1", "0.1", "-2147483649", "1e300", "4503599627370497"] {
        let run = tour(&format!("process P() {{ real own; a {{= own = {value} =}}; b {{= r = own =}} }} P()"));
        assert_eq!(run.take("a b").value("r"), value.parse::<f64>().unwrap());
    }
}

fn problems(text: &str, settings: &[(&str, &str)]) -> Vec<String> {
    let settings: Vec<_> = settings.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
    let mut d = Diagnostics::default();
    assert_eq!(Machine::new(model(text), &settings, &mut d).is_none(), d.has_errors());
    d.iter().map(|problem| problem.message.clone()).collect()
}

#[test]
fn only_the_open_constants_that_behaviours_need_must_be_set() {
    let text = "const int A, B, C; const int D = A + 1; property Q = Pmax(<> x == B); when(x < D + C) a";
    assert_eq!(problems(text, &[]), ["the constant `A` has no value", "the constant `C` has no value"]);
    assert!(problems(text, &[("D", "2"), ("C", "-1")]).is_empty());
}

#[test]
fn a_setting_must_fit_its_constant() {
    let text = "const int(0..3) K = 1; const real R = 1; const bool B = true; stop";
    for (name, value) in [("K", "4"), ("K", "1.5"), ("R", "fast"), ("R", "1/0"), ("B", "2")] {
        assert_eq!(problems(text, &[(name, value)]), [format!("`{value}` is no value for the constant `{name}`")]);
    }
    assert_eq!(problems(text, &[("k", "1")]), ["the model has no constant `k`"]);
    assert!(problems(text, &[("K", "3"), ("R", "1/3"), ("B", "false")]).is_empty());
}
