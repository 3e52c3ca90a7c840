//! JANI's operators and types as JSON.

use serde_json::{Value, json};

use crate::base::expr::Type;

/// Takes over the values, where `json!` would copy each whole tree.
pub(super) fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Object(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
}

pub(super) fn binary(left: impl Into<Value>, op: &str, right: impl Into<Value>) -> Value {
    object([("op", op.into()), ("left", left.into()), ("right", right.into())])
}

pub(super) fn is(variable: &str, value: usize) -> Value {
    binary(variable, "=", value)
}

pub(super) fn unary(op: &str, operand: Value) -> Value {
    object([("op", op.into()), ("exp", operand)])
}

pub(super) fn conditional(condition: Value, then: Value, otherwise: Value) -> Value {
    object([("op", "ite".into()), ("if", condition), ("then", then), ("else", otherwise)])
}

pub(super) fn not(mut condition: Value) -> Value {
    match condition {
        Value::Bool(value) => (!value).into(),
        _ if condition["op"] == "¬" => condition["exp"].take(),
        _ => unary("¬", condition),
    }
}

pub(super) fn all(parts: impl IntoIterator<Item = Value>) -> Value {
    join(parts, "∧", true)
}

pub(super) fn any(parts: impl IntoIterator<Item = Value>) -> Value {
    join(parts, "∨", false)
}

fn join(parts: impl IntoIterator<Item = Value>, op: &str, neutral: bool) -> Value {
    let parts: Vec<Value> = parts.into_iter().filter(|part| *part != neutral).collect();
    if parts.iter().any(|part| *part == !neutral) {
        (!neutral).into()
    } else {
        balanced(parts, op).unwrap_or(neutral.into())
    }
}

/// A tree of logarithmic depth, since JSON readers recurse.
fn balanced(mut parts: Vec<Value>, op: &str) -> Option<Value> {
    if parts.len() < 2 {
        return parts.pop();
    }
    let second = parts.split_off(parts.len() / 2);
    Some(binary(balanced(parts, op)?, op, balanced(second, op)?))
}

pub(super) fn type_name(ty: Type) -> Value {
    ty.to_string().into()
}

pub(super) fn bounded(low: Value, high: Value) -> Value {
    json!({"kind": "bounded", "base": "int", "lower-bound": low, "upper-bound": high})
}
