//! The rules of proof. Each adds facts, and has its argument beside it.

mod cycles;
mod probabilities;
mod runs;
mod states;
mod table;
