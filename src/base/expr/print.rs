//! Expressions as text, which the parser reads back as the same tree.

use super::{Expr, ExprKind};

const PREFIX: u8 = 7;
const ATOM: u8 = 8;

impl<L> Expr<L> {
    pub fn print(&self, leaf: &mut dyn FnMut(&L) -> String) -> String {
        let mut text = String::new();
        self.write(&mut text, 0, leaf);
        text
    }

    fn precedence(&self) -> u8 {
        match &self.kind {
            ExprKind::If(_) => 0,
            ExprKind::Any(_) => 1,
            ExprKind::All(_) => 2,
            ExprKind::Binary(op, _) => op.precedence(),
            ExprKind::Not(_) | ExprKind::Negate(_) => PREFIX,
            _ => ATOM,
        }
    }

    /// Writes it in brackets if it binds less tightly than `weakest`.
    fn write(&self, text: &mut String, weakest: u8, leaf: &mut dyn FnMut(&L) -> String) {
        let own = self.precedence();
        if own < weakest {
            text.push('(');
        }
        let mut separated = |text: &mut String, parts: &[Self], separator: &str, weakest: u8| {
            for (index, part) in parts.iter().enumerate() {
                text.push_str(if index == 0 { "" } else { separator });
                part.write(text, weakest, leaf);
            }
        };
        match &self.kind {
            ExprKind::Bool(value) => text.push_str(if *value { "true" } else { "false" }),
            ExprKind::Int(value) => text.push_str(&value.to_string()),
            ExprKind::Real(decimal) => text.push_str(decimal.digits()),
            ExprKind::Leaf(name) => text.push_str(&leaf(name)),
            ExprKind::Not(inner) => {
                text.push('!');
                // Bouter's listing has `!(true)`.
                inner.write(text, ATOM + u8::from(matches!(inner.kind, ExprKind::Bool(_))), leaf);
            }
            ExprKind::Negate(inner) => {
                text.push('-');
                inner.write(text, ATOM, leaf);
            }
            ExprKind::All(parts) => separated(text, parts, " && ", own + 1),
            // An `&&` inside needs no brackets, but reads better with them.
            ExprKind::Any(parts) => separated(text, parts, " || ", own + 2),
            ExprKind::Call(function, parts) => {
                text.extend([function.name(), "("]);
                separated(text, parts, ", ", 0);
                text.push(')');
            }
            ExprKind::Binary(op, parts) => {
                // `a < b == c` is legal, but nobody reads it right.
                let (left, right) = if op.compares() { (5, 5) } else { (own, own + 1) };
                parts[0].write(text, left, leaf);
                text.extend([" ", op.symbol(), " "]);
                parts[1].write(text, right, leaf);
            }
            ExprKind::If(parts) => {
                separated(text, &parts[..2], " ? ", 1);
                text.push_str(" : ");
                parts[2].write(text, 0, leaf);
            }
        }
        if own < weakest {
            text.push(')');
        }
    }
}
