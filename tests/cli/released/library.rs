//! A program written against the library of the first release. It names every public item with its
//! exact type, so that a break fails to compile.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use stochart::{Chart, Dialect, Error, Loader, Problem, Translation, Verdict, VerifyOptions, check_modest};

const PUMP: &[u8] = include_bytes!("../../released/051f8a5/edited/pump.scd");
const UNIT: &str = include_str!("../../released/051f8a5/edited/unit.scxml");

#[test]
fn types_keep_their_traits() {
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn option<T: Copy + Default>() -> T {
        T::default()
    }
    fn ordered<T: Eq + Ord + Hash>() {}
    fn shown<T: Display>() {}
    fn compared<T: Eq>() {}
    fn error<T: std::error::Error>() {}
    let _ = (plain::<Chart>, plain::<Loader>, plain::<Translation>, plain::<Problem>, plain::<Error>);
    let _ = (plain::<Verdict>, plain::<VerifyOptions>, plain::<Dialect>, option::<VerifyOptions>, ordered::<Dialect>);
    let _ = (shown::<Problem>, shown::<Verdict>, compared::<Verdict>, error::<Error>);
    assert_eq!(option::<Dialect>(), Dialect::Motor);
}

#[test]
fn charts_load_and_translate() {
    let chart: Chart = Chart::parse("pump.scd", PUMP).unwrap();
    let warnings: &[Problem] = chart.warnings();
    assert!(warnings.is_empty());
    let translations: [Result<Translation, Error>; 3] =
        [chart.to_modest(Dialect::Motor), chart.to_literal_modest(Dialect::Modest), chart.to_jani()];
    for (translation, expected) in translations.into_iter().zip(["process Up()", "process Up()", "jani-version"]) {
        let Translation { text, warnings, .. } = translation.unwrap();
        let (text, warnings): (String, Vec<Problem>) = (text, warnings);
        assert!(text.contains(expected) && !warnings.iter().any(Problem::is_error), "{text}");
    }

    let loader: Loader = Loader::new("pump.scd", PUMP).beside("unit.scxml", UNIT);
    let loader: Loader = loader.declare("const int n = 1; priority inner;");
    let both: Result<Chart, Error> = loader.constant("n", "5").load();
    assert!(both.unwrap().to_modest(Dialect::Modest).unwrap().text.contains("const int n = 5;"));
    let fan = include_str!("../../../fixtures/drawio/fan.drawio");
    assert!(Loader::new("fan.drawio", fan).page("1").load().is_ok());
}

#[test]
fn problems_tell_their_code_and_place() {
    let checked: Result<Vec<Problem>, Error> = check_modest("b.modest", "b; stop");
    let error = checked.unwrap_err();
    let problems: &[Problem] = error.problems();
    let (code, message): (&str, &str) = (problems[0].code(), problems[0].message());
    let place: Option<(&str, usize, usize)> = problems[0].place();
    assert!(code.starts_with('E') && message.contains("`b`") && problems[0].is_error(), "{error}");
    assert_eq!(place, Some(("b.modest", 1, 1)));
}

#[test]
fn verdicts_keep_their_shape() {
    fn describe(verdict: Verdict) -> (usize, Vec<String>, bool) {
        match verdict {
            Verdict::Proved { states, errors, .. } => (states, errors, false),
            Verdict::Differs { report, .. } => (0, vec![report], false),
            Verdict::Undecided { reason, is_limit, .. } => (0, vec![reason], is_limit),
            _ => unreachable!("no other verdict is given"),
        }
    }
    let chart = Chart::parse("pump.scd", PUMP).unwrap();
    let model = chart.to_modest(Dialect::Modest).unwrap().text;
    assert!(chart.verify(&model).is_proved());
    assert_eq!(describe(chart.verify(&model)), (3, Vec::new(), false));
    assert!(matches!(chart.verify("stop"), Verdict::Differs { .. }));
    assert!(describe(chart.verify_with(&model, VerifyOptions::default().max_states(1).assume_urgent())).2);
}
