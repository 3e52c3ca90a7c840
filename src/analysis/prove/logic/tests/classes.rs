use super::super::{Domain, Place, Symbol, Vocabulary, class};
use super::{instance, parsed};
use crate::base::expr::Expr;

/// `p`, `q` and `r` are booleans, `x` is 0..3, `y` any integer and `z` a real. The states are `a` or `b`; `b` has the
/// regions `c` and `d`; and `c` is `e` or `f`.
fn class_of(text: &str) -> Option<&'static str> {
    let (bool, large) = (Domain::Bool, 1 << 53);
    let variables = vec![bool, bool, bool, Domain::Int(0, 3), Domain::Int(-large, large), Domain::Real];
    let parents = [None, None, Some(1), Some(1), Some(2), Some(2)];
    let states = parents.iter().enumerate().map(|(at, &parent)| Place { parent, is_and: at == 1 }).collect();
    let symbol = |&letter: &char| {
        Expr::leaf("pqrxyz".find(letter).map_or_else(|| Symbol::In("abcdef".find(letter).unwrap()), Symbol::Variable))
    };
    let mut atoms = Vec::new();
    let (formula, msc) = (parsed(text).numbered(&mut atoms), instance().numbered(&mut atoms));
    let atoms: Vec<_> = atoms.iter().map(|atom| atom.map(&mut &symbol)).collect();
    class(&formula, &atoms, &[vec![msc]], &Vocabulary { variables, states }).map(|class| class.name())
}

#[test]
fn the_textbook_formulas_have_their_classes() {
    let safety = ["G p", "X p", "false", "p", "G (p -> X q)", "(p U q) or G p", "not m", "G p and F p", "A G p"];
    let liveness = ["F p", "p ~> q", "G F p", "F G p", "G F p -> G F q", "F m", "G p -> F q"];
    let both = ["true", "G F p or F G not p", "G (p -> F p)", "m or not m"];
    let neither = ["p U q", "G p and F q", "m", "p and G F q"];
    for (name, texts) in [("safety", &safety[..]), ("liveness", &liveness), ("both", &both), ("neither", &neither)] {
        texts.iter().for_each(|text| assert_eq!(class_of(text), Some(name), "{text}"));
    }
    assert_eq!(class_of("A G E F p"), None);
}

#[test]
fn classes_are_judged_over_legal_states() {
    for (text, name) in [
        ("G x < 4", "both"),
        ("G x < 3", "safety"),
        ("F x * x == 5", "safety"),
        ("F x * x == 4", "liveness"),
        ("x < 2 U x >= 2", "liveness"),
        ("F (y > 1000 and y < 1001)", "safety"),
        ("F (z > 1000 and z < 1001)", "liveness"),
        ("G x + y <= 10", "safety"),
        ("G (a or b)", "both"),
        ("G (e -> d and not f)", "both"),
        ("G (d -> e or f)", "both"),
        ("G (d -> e)", "safety"),
    ] {
        assert_eq!(class_of(text), Some(name), "{text}");
    }
    assert_eq!(class_of("F y * y == 1369"), None, "no sample has it, which proves nothing");
}
