//! Picks one of many cases by a number, in steps that grow with the logarithm of how many there are.

use crate::base::expr::BinaryOp;
use crate::front::draft::Action;
use crate::front::label::Expr;

/// Up to this many cases are tested one by one, which reads better.
const FEW: usize = 8;

/// `cases` are those for `first` and the numbers after it. There is at least one, and `number` picks one.
fn by_halves<T>(
    (number, first): (&Expr, i64),
    mut cases: Vec<T>,
    choose: fn(Expr, T, T) -> T,
    few: fn(Vec<(Expr, T)>) -> T,
) -> T {
    let compared = |op, value| number.clone().binary(op, Expr::int(value));
    if cases.len() <= FEW {
        return few((first..).map(|value| compared(BinaryOp::Equal, value)).zip(cases).collect());
    }
    let upper = cases.split_off(cases.len() / 2);
    let middle = first + cases.len() as i64;
    let lower = by_halves((number, first), cases, choose, few);
    choose(compared(BinaryOp::Less, middle), lower, by_halves((number, middle), upper, choose, few))
}

/// The last case needs no test.
fn in_turn<T>(mut cases: Vec<(Expr, T)>, choose: fn(Expr, T, T) -> T) -> T {
    let (_, last) = cases.pop().expect("there is at least one copy");
    cases.into_iter().rfold(last, |otherwise, (test, then)| choose(test, then, otherwise))
}

pub(super) fn value(number: (&Expr, i64), cases: Vec<Expr>) -> Expr {
    by_halves(number, cases, Expr::choice, |few| in_turn(few, Expr::choice))
}

pub(super) fn condition(number: (&Expr, i64), cases: Vec<Expr>) -> Expr {
    by_halves(number, cases, Expr::choice, |few| Expr::any(few.into_iter().map(|(test, then)| Expr::all([test, then]))))
}

pub(super) fn action(number: (&Expr, i64), cases: Vec<Action>) -> Action {
    fn choose(condition: Expr, then: Action, otherwise: Action) -> Action {
        Action::If { condition, then: vec![then], otherwise: vec![otherwise] }
    }
    by_halves(number, cases, choose, |few| in_turn(few, choose))
}
