//! Shared with the other pctl crates, and no promise to anyone else.

pub mod builder;
pub mod simplex;
