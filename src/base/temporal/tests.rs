use super::parse::formula;
use super::{Formula, FormulaKind};
use crate::base::diagnostic::Span;
use crate::base::expr::parse::{ExprParser, Grammar, Parsed};
use crate::base::expr::{Expr, ExprKind};

struct Names;

impl Grammar for Names {
    type Leaf = String;
    const INFORMAL: bool = true;

    fn span(&self, _: &str) -> Span {
        Span::NONE
    }

    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<String>> {
        Ok((rest, ExprKind::Leaf(name.into())))
    }
}

/// `m` and `n` are MSCs.
fn parse(text: &str) -> Result<Formula<Expr<String>>, String> {
    match formula(&Names, &|name| ["m", "n"].iter().position(|&it| it == name), text) {
        Ok((rest, formula)) if rest.trim().is_empty() => Ok(formula),
        Ok((rest, _)) => Err(format!("stops at {}", rest.trim())),
        Err(nom::Err::Error(error) | nom::Err::Failure(error)) => Err(error.message),
        Err(nom::Err::Incomplete(_)) => unreachable!(),
    }
}

fn shape(formula: &Formula<Expr<String>>) -> String {
    let operator = match &formula.kind {
        FormulaKind::Atom(atom) => return format!("[{}]", atom.print(&mut String::clone)),
        FormulaKind::Msc(index) => return ["m", "n"][*index].into(),
        other => format!("{other:?}").split('(').next().unwrap().to_owned(),
    };
    format!("{operator}({})", formula.operands().iter().map(shape).collect::<Vec<_>>().join(" "))
}

#[test]
fn operators_bind_as_the_manual_says() {
    for (text, expected) in [
        ("A G p and q", "And(All(Always([p])) [q])"),
        ("A p and q U r", "All(Until([p && q] [r]))"),
        ("E m or n", "Exists(Or(m n))"),
        ("E not m and (n or m) or p", "Or(Exists(And(Not(m) Or(n m))) [p])"),
        ("not E m and p", "And(Not(Exists(m)) [p])"),
        ("A G (not p or E F E m)", "All(Always(Or([!p] Exists(Eventually(Exists(m))))))"),
        ("A E (p U q) U r", "All(Until(Exists(Until([p] [q])) [r]))"),
        ("A (A G p U q)", "All(Until(All(Always([p])) [q]))"),
        ("E (p U q) or r", "Or(Exists(Until([p] [q])) [r])"),
        ("p U q U r", "Until([p] Until([q] [r]))"),
        ("p or q U r -> s ~> t", "Implies(Until([p || q] [r]) LeadsTo([s] [t]))"),
        ("G F y == 0 or F G y == 1", "Or(Always(Eventually([y == 0])) Eventually(Always([y == 1])))"),
        ("not x == 1 && !p", "[!(x == 1) && !p]"),
        ("G (x->y)", "Always(Implies([x] [y]))"),
        ("G ((x + 1) * 2 < (p ? 3 : 4))", "Always([(x + 1) * 2 < (p ? 3 : 4)])"),
        ("F [A > 0 and U]", "Eventually([A > 0 && U])"),
        ("F -x < 0", "Eventually([-x < 0])"),
        ("AG EF p", "All(Always(Exists(Eventually([p]))))"),
        ("AGE > 1 U FAX and EX", "Until([AGE > 1] [FAX && EX])"),
        ("almost surely p ~> q", "AlmostSurely(LeadsTo([p] [q]))"),
    ] {
        assert_eq!(parse(text).map(|it| shape(&it)).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn errors_name_their_cause() {
    for (text, expected) in [
        ("A p and q", "a quantifier needs"),
        ("E (F p) U q", "ends before the `U`"),
        ("G F > 0", "`F` has no operand"),
        ("A [] p", "no `[]`"),
        ("G <> p", "no `<>`"),
        ("G (p => q)", "no `=>`"),
        ("G (p W q)", "no `W`"),
        ("P(<> p)", "asks for a number"),
        ("p <-> q", "no `<->`"),
        ("(F p) + 1", "not a value"),
        ("p ? F q : r", "between expressions only"),
        ("G almost surely F p", "a whole formula"),
        ("G (p U", "the text ends here"),
        ("G (p q)", "expected an operator or `)`"),
        ("F p q", "stops at q"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.contains(expected), "{text}: {error}");
    }
}

#[test]
fn input_past_the_limits_is_refused() {
    let refused = |text: String| crate::base::threads::with_deep_stack(|| parse(&text).unwrap_err());
    for piece in ["(", "X ", "not ", "p U ", "p -> ", "A p and ", "E m and (", "X"] {
        assert!(refused(piece.repeat(5000) + " p").contains("200 levels deep"), "{piece}");
    }
    assert!(refused("F p or ".repeat(5000) + "p").contains("1000 operators"));
    assert!(parse(&("p or ".repeat(5000) + "p")).is_ok());
}

#[test]
fn invariants_and_reachability_are_recognised() {
    let printed = |condition: Option<Expr<String>>| condition.map(|it| it.print(&mut String::clone));
    for (text, invariant, goal) in [
        ("G (p -> q)", Some("!p || q"), None),
        ("almost surely A G p", Some("p"), None),
        ("not E F p", Some("!p"), None),
        ("not F p", Some("!p"), None),
        ("E F p", None, Some("p")),
        ("not A G p", None, Some("!p")),
        ("not G p", None, None),
        ("G F p", None, None),
    ] {
        let formula = parse(text).unwrap();
        assert_eq!(printed(formula.invariant()).as_deref(), invariant, "{text}");
        assert_eq!(printed(formula.reachability()).as_deref(), goal, "{text}");
    }
}

#[test]
fn no_series_of_tokens_panics() {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};
    let tokens: Vec<&str> =
        "A E F G X U AG m n p 1 é ( ( ) ) [ ] ! - -> ~> ? : < == and or not almost surely".split(' ').collect();
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut text = || {
        let (length, gap) = (random.random_range(1..9), if random.random_bool(0.8) { " " } else { "" });
        (0..length).map(|_| *tokens.choose(random).unwrap()).collect::<Vec<_>>().join(gap)
    };
    assert!((0..5000).filter(|_| parse(&text()).is_ok()).count() > 100);
}
