//! The long seeded runs of `verify`: generated charts, and mutants of correct output.

mod generated;
mod mutants;
mod mutations;
