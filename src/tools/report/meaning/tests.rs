use super::*;

#[test]
fn each_kind_of_property_has_its_unit() {
    let cases = [
        ("P(<>[T<=5] isIn(Down))", Some("probability")),
        ("X(T, isIn(Down))", Some("h")),
        ("X(Cost, isIn(Down))", Some("Cost")),
        ("S(isIn(Up))", Some("share of time")),
        ("S(n)", Some("mean value")),
        ("S(fail)", Some("fail events per h")),
        ("At(5, n > 0)", Some("probability")),
        ("Total(5, isIn(Down))", Some("h")),
        ("1 - S(isIn(Up))", Some("share of time")),
        ("S(Cost) / S(fail)", Some("Cost per fail events")),
        ("S(fail) / S(fail)", Some("ratio")),
        ("8760 * S(isIn(Down))", None),
    ];
    let properties: String =
        cases.iter().enumerate().map(|(at, case)| format!("property q{at} = {};", case.0)).collect();
    let notation = format!(
        "declare timeunit h; int n; reward Cost = 2 in Down; {properties}\nstate *Up\nUp -> Down : after(1) / fail; n++"
    );
    let meanings =
        Meanings::of_chart(&crate::front::load::for_test(&crate::sketch::draw(&notation)), std::iter::empty());
    for (at, (formula, unit)) in cases.into_iter().enumerate() {
        let meaning = meanings.get(&format!("q{at}")).unwrap();
        assert_eq!((meaning.formula.as_deref(), meaning.unit.as_deref()), (Some(formula), unit));
    }
}

#[test]
fn a_model_gives_its_formulas_as_typed() {
    let mut sources = Sources::default();
    let file = sources.add("m.modest", "bool b; property Soon = Pmax(<>[T<=2] b == true); {= b = true =}");
    let meanings = Meanings::of_modest(&sources, file);
    let meaning = meanings.get("Soon").unwrap();
    assert_eq!(
        (meaning.formula.as_deref(), meaning.unit.as_deref()),
        (Some("Pmax(<>[T<=2] b == true)"), Some(PROBABILITY))
    );
}
