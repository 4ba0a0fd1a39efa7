//! Tests of the harness through its public interface.

mod bad_families;
mod compare;
mod costs;
mod families;
mod listings;
mod made_up;
mod plans;
mod report_builds;
mod report_latex;
mod report_scores;
mod report_studies;
mod report_trends;
mod reports;
mod runs;
mod series;
mod slips;
mod support;
mod tables;
