//! Emit, parse, emit is the identity.

use std::path::Path;

use super::translate;
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::front::load::{ChartFile, Request, load};
use crate::modest::Dialect;
use crate::modest::ast::Model;
use crate::modest::check::check;
use crate::modest::emit::{Layout, emit};
use crate::modest::parse::parse;
use crate::protocol::manifest::{Form, Manifest};

fn checked(text: &str) -> Model {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("m.modest", text);
    let model = parse(&sources, file, &mut diagnostics).inspect(|model| check(model, &mut diagnostics));
    model.filter(|_| diagnostics.is_empty()).unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}

/// Returns the tree that was read back.
fn assert_round_trip(model: &Model, dialect: Dialect) -> Model {
    let emitted = |model| emit(model, dialect, Layout::Spacious, None).unwrap();
    let read = checked(&emitted(model));
    assert_eq!(emitted(&read), emitted(model));
    read
}

#[test]
fn every_fixture_reads_back_in_both_dialects() {
    let mut models = 0;
    for entry in walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")) {
        let path = entry.unwrap().into_path();
        if !path.extension().is_some_and(|it| it == "scd" || it == "drawio" || it == "scxml") {
            continue;
        }
        let mut sources = Sources::default();
        let mut read = |path: &Path| Some(sources.add_bytes("", &std::fs::read(path).ok()?));
        let (file, declarations) = (read(&path).unwrap(), read(&path.with_extension("decl")));
        let charts = vec![ChartFile { name: "chart".into(), file_name: "chart".into(), file, declarations }];
        let unheard = &mut Diagnostics::default();
        let Some(loaded) = load(&mut sources, &Request { charts, ..Request::default() }, unheard) else { continue };
        for (dialect, form) in
            Dialect::ALL.into_iter().flat_map(|it| [Form::Paper, Form::Literal].map(|form| (it, form)))
        {
            if let Some((model, manifest)) = translate(&loaded.chart, form, dialect, &mut Diagnostics::default()) {
                assert!(assert_round_trip(&model, dialect) == model, "{} reads back as another tree", path.display());
                assert_eq!(Manifest::of(&manifest.to_string()), Ok(manifest));
                models += 1;
            }
        }
    }
    assert!(models >= 2 * 13, "only {models} models were tried");
}

#[test]
fn constructs_that_no_translation_uses_read_back_too() {
    let model = checked(
        "// A remark.\n\npatient action a; impatient action b; binary action c, d; exception e;
        const int N; const real[] R = [0.5, 1e-9]; transient int(-1..N) t = -1; int[][] m = array(i, N, [i]); clock k;
        function real f(real x, bool y) = y ? -(-x) : (int)(x + 1) % 2;
        property p = Pmin(t < 1 U[T<=2] t > 0) >= 0.5; property q = Xmax(T(t), t == 0) / Smin(S(t));
        process P(int n) {
            // Inner.
            process Q() { if(n > 0) { if(n > 1) a } else if(n < 0) { a; b } else abort }
            do { :: constrain(k <= 1) { Q(); break } :: invariant(k <= 2) rate(2) c! {= -1: m[n][0]++, t = (int)any(v, v < 1) =} :: else a; b };
            hide { a } extend { b } try { urgent palt { :n > 0 ? 1 : 2: {==}; throw e :1: when(n > 0) { a; stop } } } catch e { P(n) }
        }
        restrict { d!, d? } relabel { c } by { d } par { :: P(1) :: urgent(k > 1) c? }",
    );
    assert_eq!(assert_round_trip(&model, Dialect::Modest), model);
}
