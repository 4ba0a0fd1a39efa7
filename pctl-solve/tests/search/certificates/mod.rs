//! That every refutation has a certificate, and that no satisfiable formula has one.

mod refutations;
mod writer;
