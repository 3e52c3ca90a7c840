use super::check;
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::modest::parse::parse;

/// Each problem as its code and the text that it points at, then all the advice.
fn problems(text: &str) -> (Vec<String>, String) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("m.modest", text);
    let model = parse(&sources, file, &mut diagnostics).unwrap_or_else(|| panic!("{text}: {diagnostics:?}"));
    check(&model, &mut diagnostics);
    let found = diagnostics.sorted();
    let advice = found.iter().flat_map(|it| it.notes.iter().chain(&it.help)).cloned().collect::<Vec<_>>().join("\n");
    (found.iter().map(|it| format!("{} {}", it.code.id, &text[it.span().range()])).collect(), advice)
}

#[test]
fn valid_models_pass() {
    for text in [
        "P() process P() { a {= x = N =}; P() } action a; int(0..N) x; const int N = M + 1, M;",
        "const int ACK = 1; action ACK; exception ACK; process ACK() { ACK; when(ACK == 1) throw(ACK) } ACK()",
        "bool x; process P(int x) { process Q() { {= x = x + 1 =} } Q() } P(1)",
        "function int f(int n) = n <= 1 ? 1 : n * f(n - 1); const int N = f(3); int(0..N) x; stop",
        "int[][] m = [[1], [2]]; real[] r = [1, 0.5]; bool b; {= m[0][0] = m[1][0], r = b ? [1] : r =}",
        "int a[2][3]; {= a[1][2] = 4, a[0] = array(i, 3, i) =}",
        "clock c, d; real x; when urgent(2 * c - d / 3 >= x * x) {= x = c * c + Uniform(0, 1), c = 0 =}",
        "int x; {= x = any(i, 0 < i && i < 3), 1: x = (int)any(i, i == x) + DiscreteUniform(0, 1) =}",
        "exception e; process P() { try { throw(e) } catch e { P() } } process Q() { palt { :1: Q() } } P()",
        "binary action a, b; restrict { b!, b? } relabel { a } by { b } par { :: a! :: a? }",
    ] {
        assert_eq!(problems(text).0, [""; 0], "{text}");
    }
}

#[test]
fn each_mistake_is_found_at_its_place() {
    for (text, expected) in [
        ("when(a && b) c; D(e); throw(f)", &["E0610 a", "E0610 b", "E0610 c", "E0610 D", "E0610 e", "E0610 f"][..]),
        ("process P() { int x; stop } {= x = 1 =}", &["E0610 x"]),
        ("int x; bool x; stop", &["E0611 x"]),
        ("process P(int x) { int x; stop } P(1)", &["E0611 x"]),
        ("exception e; try { stop } catch e { stop } catch e { stop }", &["E0611 e"]),
        ("action a, b; relabel { a, a } by { b, b } a", &["E0611 a"]),
        ("process P(int n) { stop } alt { :: P() :: P(true) :: P(1 / 2) }", &["E0612 P", "E1601 true", "E1601 1 / 2"]),
        ("int n; bool b; when(n) {= b = 1, n = b =}", &["E1601 n", "E1601 1", "E1601 b"]),
        ("int n; int[] a = [1]; {= n = a, a = 1 =}; when(a > n[0]) tau", &["E1601 a", "E1601 1", "E1601 a", "E1601 n"]),
        ("int[] a = [1, true]; int[] b = [0.5]; stop", &["E1601 true", "E1601 [0.5]"]),
        ("int n; const int N = n; int(0..n) m; int k = n; stop", &["E0613 n", "E0613 n", "E0613 n"]),
        ("int n; function int f() = g(); function int g() = n; const int N = f(); stop", &["E0613 f()"]),
        ("real t; property p = Pmax(<>[T<=t] t); stop", &["E0613 t", "E1601 t"]),
        ("when(Uniform(0, 1) < 0.5) tau", &["E0614 Uniform(0, 1)"]),
        (
            "clock c; rate(c) tau; when(c * c > 1) tau; urgent(1 / c > 1) tau",
            &["E0614 c", "E0614 c * c", "E0614 1 / c"],
        ),
        ("clock c; when((int)c == 1) tau", &["E0614 (int)c"]),
        ("const int N = 1; {= N = 2 =}; break", &["E0614 N", "E0614 break"]),
        ("process P() { break } do { P() }", &["E0614 break"]),
        ("process P() { alt { :: tau :: when(true) Q() } } process Q() { P(); tau } P()", &["E0615 Q"]),
        ("const int A = f(); function int f() = A; stop", &["E0615 f()"]),
        ("process P() { stop }", &["E0616 P"]),
        ("tau action a; a", &["E0616 a"]),
        ("binary action a; action b; a; b!; relabel { a } by { b } a?", &["E0617 a", "E0617 b", "E0617 b"]),
        ("int x; {= x = 1, x = 2 =}", &["W0618 x"]),
        (
            "real x; {= x = any(r, r > 0), 1: x = Gamma(1, 2), 2: x = time =}",
            &["E0602 any(r, r > 0)", "E0602 Gamma", "E0602 time"],
        ),
    ] {
        assert_eq!(problems(text).0, expected, "{text}");
    }
}

#[test]
fn advice_names_what_was_meant() {
    for (text, advice) in [
        ("bool isInRepair; when(isInRepiar) tau", "did you mean `isInRepair`?"),
        ("real x; {= x = exponential(2) =}", "did you mean `Exponential`?"),
        ("process Idle() { stop } Idle", "the process is used as in `Idle()`"),
        ("process P() { Q() } process Q() { P() } P()", "P -> Q -> P"),
    ] {
        assert!(problems(text).1.contains(advice), "{text}: {:?}", problems(text));
    }
}

#[test]
fn a_long_chain_of_calls_needs_no_stack() {
    let chain: String = (0..20_000).map(|n| format!("process P{n}() {{ P{}() }}\n", (n + 1) % 20_000)).collect();
    assert_eq!(problems(&(chain + "P0()")).0, ["E0615 P1"]);
}
