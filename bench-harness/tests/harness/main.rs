//! Tests of the harness through its public interface.

mod bad_families;
mod compare;
mod costs;
mod families;
mod listings;
mod plans;
mod reports;
mod runs;
mod series;
mod slips;
mod support;
mod tables;
