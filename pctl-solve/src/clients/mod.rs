//! The three analyses. Each puts queries to one [`Solver`](crate::Solver), and words its answers.

pub mod range;
pub mod sanity;
pub mod solve;
