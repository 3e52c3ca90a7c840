use num_rational::BigRational;

use super::parse::{ExprParser, Grammar, Parsed, expression};
use super::*;

struct Names<const INFORMAL: bool>;

impl<const INFORMAL: bool> Grammar for Names<INFORMAL> {
    type Leaf = String;
    const INFORMAL: bool = INFORMAL;

    fn span(&self, _: &str) -> Span {
        Span::NONE
    }

    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<String>> {
        Ok((rest, ExprKind::Leaf(name.into())))
    }
}

fn parse(text: &str) -> Expr<String> {
    let (rest, expr) = expression(&Names::<true>, text).unwrap();
    assert_eq!(rest, "");
    expr
}

#[test]
fn values_follow_the_precedence_of_c() {
    let cases = [
        ("1 + 2 * 3", 7.0),
        ("10 - 4 - 3", 3.0),
        ("1 / 8", 0.125),
        ("-7 % 3", -1.0),
        ("2 * -3", -6.0),
        ("1 < 2 == true", 1.0),
        ("true || false && false", 1.0),
        ("false ? 1 : true ? 2 : 3", 2.0),
        ("not 1 = 2 and 3 ≥ 3 AND 1 <> 2", 1.0),
        ("max(1, 2) + min(1, 2) + abs(-4) + floor(1.5) + ceil(1.5)", 10.0),
        ("pow(2, 10) + sqrt(16) + exp(0) + log(1)", 1029.0),
        ("1e2 + .5 + 2.", 102.5),
    ];
    for (text, value) in cases {
        assert_eq!(parse(text).value(&mut |_| None), Some(value), "{text}");
        assert_eq!(parse(text).exact(&mut |_| None), BigRational::from_float(value), "{text}");
    }
}

#[test]
fn decimals_are_exact() {
    let exact = |text| parse(text).exact(&mut |_| None).map(|value| value.to_string());
    assert_eq!(exact("0.1 + 0.2").as_deref(), Some("3/10"));
    assert_eq!(exact("pow(1 - 25e-2, 3)").as_deref(), Some("27/64"));
    assert_eq!(exact("1 / 0"), None);
}

#[test]
fn printing_keeps_just_the_brackets_that_matter() {
    for text in [
        "a - (b - c)",
        "a - b - c",
        "(a || b) && !c",
        "a && (b && c)",
        "!(a < b)",
        "-(-a)",
        "(a ? b : c) ? d : e ? f : g",
        "a / (b * 1.0e-7)",
    ] {
        assert_eq!(parse(text).print(&mut String::clone), text);
    }
    assert_eq!(parse("((a)) + (b * c)").print(&mut String::clone), "a + b * c");
}

#[test]
fn types_are_checked() {
    let type_of = |text| parse(text).type_of(&mut |_, _| Ok(Type::Int)).ok();
    assert_eq!(type_of("n / 2"), Some(Type::Real));
    assert_eq!(type_of("max(n, 2) % floor(0.5)"), Some(Type::Int));
    assert_eq!(type_of("n > 0 ? 1 : 0.5"), Some(Type::Real));
    for wrong in ["0 < n < 3", "!n", "n % 0.5", "n == true", "n ? 1 : 2"] {
        assert_eq!(type_of(wrong), None, "{wrong}");
    }
}

#[test]
fn depth_is_limited_but_lists_of_conditions_are_not() {
    let deep = ["(".repeat(9999), "-".repeat(9999), "a+".repeat(9999) + "a", "a?a:".repeat(9999)];
    let refuse = move || {
        for text in deep {
            let Err(nom::Err::Failure(error)) = expression(&Names::<false>, &text) else { panic!("accepted") };
            assert!(error.message.contains("levels deep"), "{}", error.message);
        }
    };
    std::thread::Builder::new().stack_size(crate::base::threads::STACK_SIZE).spawn(refuse).unwrap().join().unwrap();
    assert_eq!(parse(&("a||".repeat(9999) + "a")).operands().len(), 10_000);
}

#[test]
fn means_match_their_closed_forms() {
    let pi = std::f64::consts::PI;
    let cases = [
        (Distribution::Erlang, [3.0, 2.0], 1.5),
        (Distribution::Weibull, [2.0, 2.0], pi.sqrt()),
        (Distribution::Normal, [0.0, 1.0], (2.0 * pi).sqrt().recip()),
        (Distribution::LogNormal, [0.0, 2.0], 2f64.exp()),
    ];
    for (distribution, arguments, mean) in cases {
        assert!((distribution.mean_delay(arguments) - mean).abs() < 1e-9, "{distribution:?}");
    }
}
