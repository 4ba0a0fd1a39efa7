//! The sanity analysis on worked examples.

mod coherence;
mod hidden;
mod ltl;
mod numbers;
mod random;
mod step_bounds;

use std::time::Duration;

use pctl_ast::{ParseOptions, Source, Specification};
use pctl_solve::{
    ChainKind, Extent, Options, PropertyRef, SanityReport, Status, sanity, sanity_observed,
};
use serde_json::json;

use crate::known::family;
use crate::support::Setting;

fn read(text: &str) -> Specification {
    Specification::parse(&Source::new("spec", text), &ParseOptions::default()).unwrap()
}

fn options(bound: usize) -> Options {
    Setting::new("sanity", bound, 120_000, |_| ()).options
}

fn analyse(text: &str, bound: usize) -> SanityReport {
    let report = sanity(&read(text), &options(bound)).unwrap();
    assert!(!report.cut_short(), "{text}");
    report
}

fn lines(properties: &[PropertyRef]) -> Vec<usize> {
    properties.iter().map(|property| property.line).collect()
}

fn untriggered(text: &str) -> Vec<(usize, String)> {
    let findings = analyse(text, 3).laziness.unwrap().never_triggered;
    findings
        .into_iter()
        .map(|finding| (finding.line, finding.premise))
        .collect()
}

#[test]
fn the_broken_channel_never_delivers() {
    let report = analyse(&family("broken_10_3").to_string(), 64);
    assert_eq!(
        (report.outcome.size(), report.outcome.minimal),
        (Some(4), true)
    );
    let laziness = report.laziness.unwrap();
    let deliveries: Vec<_> = (1..=10).map(|user| format!("deliver{user}")).collect();
    assert_eq!(laziness.never_true, deliveries);
    for user in 1..=10 {
        let requirement = format!(r#"!("up" & "send{user}") | P=1 [ F "deliver{user}" ]"#);
        assert!(
            laziness
                .never_triggered
                .iter()
                .any(|finding| finding.requirement == requirement),
            "{laziness:?}"
        );
    }
    assert!(
        laziness
            .never_triggered
            .iter()
            .all(|finding| !finding.premise.contains("recover"))
    );
}

#[test]
fn premises_are_found_however_they_are_spelt() {
    let text = "P>=1 [ G\n\
        (a => P>0 [ X z ]) &\n\
        (!b | z) &\n\
        (!(c & d) | z) &\n\
        (z | !c | !e) ];\n\
        P<=0 [ F f & !z ];\n\
        filter(forall, z, x=1);\n\
        P>=1 [ G c => (g => z) ];\n\
        c;";
    let expected = [
        (2, r#""a""#),
        (3, r#""b""#),
        (4, r#""c" & "d""#),
        (5, r#""c" & "e""#),
        (6, r#""f""#),
        (7, "x=1"),
        (8, r#""c" & "g""#),
    ];
    assert_eq!(
        untriggered(text),
        expected.map(|(line, premise)| (line, premise.into()))
    );
}

#[test]
fn findings_use_the_labels_of_the_file() {
    let text = "label \"busy\" = s>0 & s<3;\nP>=1 [ G \"busy\" => P>0 [ F !\"busy\" ] ]; s=0;";
    let finding = &analyse(text, 3).laziness.unwrap().never_triggered[0];
    assert_eq!(finding.premise, r#""busy""#);
    assert_eq!(finding.requirement, r#""busy" => P>0 [ F !"busy" ]"#);
}

#[test]
fn a_premise_outside_temporal_operators_concerns_the_initial_state() {
    let text = "!a & b & P>0 [ X a ];\na => b;\nP>=1 [ G a => P>=0 [ X b ] ];";
    assert_eq!(untriggered(text), [(2, r#""a""#.into())]);
}

#[test]
fn premises_are_minimised_after_atoms() {
    // Both atoms must hold somewhere, but never need to hold together.
    let text = "P>0 [ F a ] & P>0 [ F b ] & P>0 [ F !b ];\nP>=1 [ G a & b => P>0 [ X a ] ];";
    assert_eq!(untriggered(text), [(2, r#""a" & "b""#.into())]);
}

#[test]
fn a_conflict_names_its_properties_or_their_lines() {
    let text = "\"response\": P>=1 [ G r => P>=1 [ F g ] ];\n\"start\": !r;\nP>0 [ F r ];\n\"never\": P>=1 [ G !g ];";
    let json = analyse(text, 4).to_json();
    assert_eq!(json["status"], "unsat");
    assert_eq!(json["conflict"], json!(["response", 3, "never"]));
    assert_eq!(
        json["established"]["conflict"],
        json!({"up_to": "any", "cut_short": false})
    );
}

#[test]
fn disjoint_conflicts_are_found_among_many_properties() {
    let mut all: Vec<_> = (1..=60).map(|it| format!("P>0 [ F a{it} ];")).collect();
    all[40] = "P>=1 [ G !a7 ];".into();
    all[50] = "P<=0 [ F a20 ];".into();
    let report = analyse(&all.join("\n"), 2);
    let mut found: Vec<_> = report.conflicts().map(|it| lines(&it.properties)).collect();
    found.sort();
    assert_eq!(found, [[7, 41], [20, 51]]);
    assert_eq!(report.rest_consistent, Some(true));
}

#[test]
fn too_few_tosses_are_no_conflict() {
    let text = "P>0 [ F a ];\nP=1/3 [ X a ];\nP>0 [ F b ];";
    let report = analyse(text, 2);
    assert_eq!(report.outcome.status, Status::NoModel);
    assert_eq!(report.outcome.consistent(), Some(true));
    assert_eq!(report.conflicts().count(), 0);
    let found = report.beyond_bound.unwrap();
    assert_eq!(lines(&found.properties), [2]);
    assert_eq!(found.extent, Extent::UpTo(2));

    let mut options = options(2);
    options.chain = ChainKind::Ordinary;
    let report = sanity(&read(text), &options).unwrap();
    assert_eq!(report.outcome.size(), Some(2));
    assert!(report.beyond_bound.is_none() && report.laziness.is_some());
}

#[test]
fn what_only_small_models_imply_is_not_redundant() {
    let text = "\"soon\": P>=1/2 [ X a ];\n\"ever\": P>0 [ F a ];\n\"small\": !P=1/7 [ X b ];";
    let json = analyse(text, 3).to_json();
    assert_eq!(json["redundant"], json!(["ever"]));
    let expected = json!([{"property": "ever", "by": ["soon"]}]);
    assert_eq!(json["implied_by"], expected);
    assert_eq!(
        json["established"]["redundant"],
        json!([{"up_to": "any", "cut_short": false, "property": "ever"}])
    );
}

#[test]
fn a_premise_that_no_model_meets_is_told_from_one_that_this_model_avoids() {
    let text = "P>=1 [ G a => !b ];\nP>=1 [ G a & b => P>0 [ X c ] ];\nP>=1 [ G d => c ];";
    let report = analyse(text, 3);
    let [found] = &report.impossible[..] else {
        panic!("{report:?}");
    };
    assert_eq!(found.requirement.premise, r#""a" & "b""#);
    assert_eq!(lines(found.because.as_ref().unwrap()), [1]);
    assert_eq!(report.laziness.unwrap().never_triggered.len(), 3);
}

#[test]
fn findings_of_any_size_come_before_the_count_of_tosses() {
    let text = "P=1/3 [ X a ];\nP>0 [ F a ];";
    let mut stages = Vec::new();
    let observe = |report: &SanityReport| {
        let (outcome, is_surveyed) = (&report.outcome, report.redundancy.is_some());
        stages.push((outcome.consistent(), is_surveyed, outcome.size()));
    };
    sanity_observed(&read(text), &options(8), observe).unwrap();
    stages.dedup();
    let expected = [
        (None, false, None),
        (Some(true), false, None),
        (Some(true), true, None),
        (Some(true), true, Some(4)),
    ];
    assert_eq!(stages, expected);
}

#[test]
fn a_timeout_leaves_questions_open_and_claims_nothing() {
    let mut options = options(3);
    options.timeout = Some(Duration::ZERO);
    let report = sanity(&read("P=1/4 [ X a ]; P>0 [ F a ];"), &options).unwrap();
    assert_eq!(report.outcome.status, Status::Unknown);
    assert!(report.cut_short() && report.conflict.is_none() && report.redundancy.is_none());
}
