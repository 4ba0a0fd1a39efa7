//! That every refutation has a certificate, and that no satisfiable formula has one.

mod damage;
mod refutations;
mod writer;
