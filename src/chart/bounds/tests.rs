use proptest::prelude::*;

use super::*;

fn expressions() -> impl Strategy<Value = Expr<usize>> {
    use BinaryOp::*;
    let leaves = prop_oneof![(0usize..2).prop_map(Expr::leaf), (-2i64..3).prop_map(Expr::int)];
    leaves.prop_recursive(3, 12, 3, |inner| {
        let operators = [Add, Subtract, Multiply, Divide, Remainder, Less, GreaterOrEqual, Equal, NotEqual];
        let functions = ["min", "max", "abs", "floor", "pow", "sqrt", "log"];
        (0usize..20, inner.clone(), inner.clone(), inner).prop_map(move |(pick, a, b, c)| match pick {
            4 => Expr::call(Function::Floor, vec![a]).binary(Remainder, Expr::call(Function::Floor, vec![b])),
            0..9 => a.binary(operators[pick], b),
            9..16 => {
                let function = Function::named(functions[pick - 9]).unwrap();
                Expr::call(function, [a, b][..function.arity()].to_vec())
            }
            16 => ExprKind::All(vec![a, b]).into(),
            17 => ExprKind::Any(vec![a, b]).into(),
            18 => !a,
            _ => Expr::choice(a, b, c),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]
    #[test]
    fn every_value_lies_within_the_bounds(
        expr in expressions(),
        leaves in prop::array::uniform2((-3i32..4, 0i32..3, 0i32..3)),
    ) {
        let range = |&leaf: &usize| {
            let (value, below, above) = leaves[leaf];
            Some(Interval { low: f64::from(value - below), high: f64::from(value + above) })
        };
        let value = expr.value(&mut |&leaf| Some(f64::from(leaves[leaf].0))).unwrap();
        prop_assert!(bounds(&expr, &range).is_none_or(|bounds| bounds.contains(value)), "{value}");
    }
}
