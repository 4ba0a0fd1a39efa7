//! Every backend against the contract of the trait, and the registry against users' files.

mod contract;
mod dimacs;
mod registry;
mod smtlib;
mod support;
