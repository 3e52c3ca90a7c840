//! Putting values in place of the names in a JANI expression, and working out what then is known.

use serde_json::{Value, json};

use crate::back::jani::json::{all, any, binary, conditional, not};
use crate::base::expr::LARGEST_INT;

/// The fields of an operator that hold expressions.
const OPERANDS: [&str; 6] = ["exp", "left", "right", "if", "then", "else"];

pub(super) fn operands(expression: &Value) -> impl Iterator<Item = &Value> {
    OPERANDS.iter().filter_map(|field| expression.get(field))
}

pub(super) fn size(expression: &Value) -> usize {
    1 + operands(expression).map(size).sum::<usize>()
}

/// `expression`, with what `known` gives in place of a name. That is not looked at again.
pub(super) fn fold<'k>(expression: &Value, known: &impl Fn(&str) -> Option<&'k Value>) -> Value {
    let op = match expression {
        Value::String(name) => return known(name).unwrap_or(expression).clone(),
        Value::Object(fields) => fields["op"].as_str().expect("an operator has a name"),
        literal => return literal.clone(),
    };
    let part = |field: &str| fold(&expression[field], known);
    match op {
        "¬" => not(part("exp")),
        "∧" | "∨" => match part("left") {
            decided if decided == (op == "∨") => decided,
            left if op == "∨" => any([left, part("right")]),
            left => all([left, part("right")]),
        },
        "ite" => match part("if") {
            Value::Bool(holds) => part(if holds { "then" } else { "else" }),
            condition => conditional(condition, part("then"), part("else")),
        },
        _ if expression.get("exp").is_some() => {
            let operand = part("exp");
            rounded(op, &operand).unwrap_or_else(|| json!({"op": op, "exp": operand}))
        }
        _ => apply(part("left"), op, part("right")),
    }
}

fn rounded(op: &str, operand: &Value) -> Option<Value> {
    let value = operand.as_f64()?;
    match op {
        "floor" => number(value.floor(), true),
        "ceil" => number(value.ceil(), true),
        "abs" => number(value.abs(), operand.is_i64()),
        _ => None,
    }
}

/// `left op right`, as a literal if both are.
pub(super) fn apply(left: Value, op: &str, right: Value) -> Value {
    match op {
        "+" if left.as_i64() == Some(0) => right,
        "*" if left.as_i64() == Some(1) => right,
        _ => computed(&left, op, &right).unwrap_or_else(|| binary(left, op, right)),
    }
}

fn computed(left: &Value, op: &str, right: &Value) -> Option<Value> {
    let are_whole = left.is_i64() && right.is_i64();
    let [a, b] = [left, right].map(|side| side.as_f64().or(side.as_bool().map(f64::from)));
    let (a, b) = (a?, b?);
    match op {
        "=" => Some((a == b).into()),
        "≠" => Some((a != b).into()),
        "<" => Some((a < b).into()),
        "≤" => Some((a <= b).into()),
        ">" => Some((a > b).into()),
        "≥" => Some((a >= b).into()),
        "+" => number(a + b, are_whole),
        "-" => number(a - b, are_whole),
        "*" => number(a * b, are_whole),
        "%" => number(a % b, are_whole),
        "min" => number(a.min(b), are_whole),
        "max" => number(a.max(b), are_whole),
        "/" => number(a / b, false),
        "pow" => number(a.powf(b), false),
        "log" => number(a.ln() / b.ln(), false),
        _ => None,
    }
}

/// `None` if JSON cannot hold it exactly.
pub(super) fn number(value: f64, is_whole: bool) -> Option<Value> {
    if is_whole {
        (value.abs() <= LARGEST_INT).then(|| (value as i64).into())
    } else {
        value.is_finite().then(|| value.into())
    }
}
