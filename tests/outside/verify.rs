//! The long seeded runs of `verify`: generated charts, and mutants of correct output.

mod compact_mutations;
mod generated;
mod mutants;
mod mutations;
