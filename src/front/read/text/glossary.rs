//! Later stages speak of shapes in their advice. This adds how each is typed.

use crate::base::diagnostic::Diagnostic;

const SPELLINGS: [(&str, &str); 5] = [
    ("a dot", "in text, a dot with its edge is a line `[*] --> A` in the block or region of `A`"),
    ("beside its target", "in text, `[*]` belongs to the block or region in which it is written"),
    ("a diamond", "in text, `state c <<choice>>` makes `c` a diamond"),
    ("a final state", "in text, `A --> [*]` leads to the final state of the block or region in which it is written"),
    ("an and-state", "in text, an and-state is a block `state S { ... }` with a line `--` between its regions"),
];

pub(crate) fn with_notation(mut problem: Diagnostic) -> Diagnostic {
    let is_named = |shape: &str| problem.help.as_ref().is_some_and(|help| help.contains(shape));
    problem.notes.extend(SPELLINGS.iter().filter(|(shape, _)| is_named(shape)).map(|(_, note)| (*note).to_owned()));
    problem
}
