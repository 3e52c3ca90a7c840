//! The rules of a step, each on the smallest chart that shows it.
