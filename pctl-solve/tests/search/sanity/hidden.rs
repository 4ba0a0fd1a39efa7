//! Pairs of premises that can each hold, but never together.

use pctl_ast::{Code, ParseOptions, Source, Specification};
use pctl_solve::{HiddenAssumption, sanity};
use serde_json::json;

use super::{analyse, lines, options, read};

const CLASH: &str = "P>=1 [ G (a => P>=0.9 [ X x ]) ];\nP>=1 [ G (b => P>=0.9 [ X !x ]) ];\n";

fn hidden(text: &str) -> Vec<HiddenAssumption> {
    analyse(text, 8).hidden_assumptions
}

/// The lines of the two requirements of each pair, and those of its cause.
fn pairs(text: &str) -> Vec<([usize; 2], Vec<usize>)> {
    let places = |it: &HiddenAssumption| it.requirements.each_ref().map(|it| it.line);
    let all = hidden(text).into_iter();
    all.map(|it| (places(&it), lines(&it.because))).collect()
}

fn invariants(bodies: &str) -> String {
    let lines = bodies.split("; ").map(|it| format!("P>=1 [ G ({it}) ];\n"));
    lines.collect()
}

fn with_options(text: &str, change: impl Fn(&mut ParseOptions)) -> Vec<HiddenAssumption> {
    let mut reading = ParseOptions::default();
    change(&mut reading);
    let specification = Specification::parse(&Source::new("spec", text), &reading).unwrap();
    let report = sanity(&specification, &options(8)).unwrap();
    assert_eq!(report.outcome.consistent(), Some(true));
    report.hidden_assumptions
}

#[test]
fn a_pair_names_its_premises_its_cause_and_the_likely_inputs() {
    let report = analyse(CLASH, 8);
    let pair = &report.to_json()["hidden_assumptions"][0];
    let premises = [0, 1].map(|it| &pair["requirements"][it]["premise"]);
    assert_eq!(json!(premises), json!(["\"a\"", "\"b\""]));
    assert_eq!(pair["because"], json!([1, 2]));
    assert_eq!(pair["inputs"], json!(["a", "b"]));
    let all = report.diagnostics(&read(CLASH));
    let found = all.iter().find(|it| it.code == Code::HiddenAssumption);
    assert_eq!(found.unwrap().related[0].0.start().line, 2);
}

#[test]
fn demands_clash_directly_or_through_other_properties() {
    for (bodies, cause) in [
        ("a => x; b => !x", &[1, 2][..]),
        ("!a | x; !(b & !y); !(x & y)", &[1, 2, 3]),
        ("a => mode=1; b => mode=2; mode>=0 & mode<=2", &[1, 2]),
        ("a => x; b => !x; a => y; b => !y", &[1, 2]),
        ("a => P>=1 [ F<=2 x ]; b => P>=1 [ G<=2 !x ]", &[1, 2]),
        (
            "a => P>=1 [ X x ]; b => P>=1 [ X y ]; c => d; !(x & y)",
            &[1, 2, 4],
        ),
    ] {
        let expected = [([1, 2], cause.to_vec())];
        assert_eq!(pairs(&invariants(bodies)), expected, "{bodies}");
    }
}

#[test]
fn premises_that_can_meet_or_cannot_hold_are_no_pair() {
    for bodies in [
        "a => P>=0.5 [ X x ]; b => P>=0.5 [ X !x ]",
        "a => P>=1 [ F<=3 x ]; b => P>=1 [ G<=2 !x ]",
        "a => x; b => !x; b => P>=1 [ X false ]",
    ] {
        assert_eq!(pairs(&invariants(bodies)), [], "{bodies}");
    }
}

#[test]
fn what_logic_ranges_or_plain_invariants_exclude_is_left_out() {
    for bodies in [
        "!(a & b)",
        "a => !b",
        "a => c; c => !b",
        "a <=> n=1; b <=> n=2",
    ] {
        let text = CLASH.to_owned() + &invariants(bodies);
        assert_eq!(pairs(&text), [], "{bodies}");
    }
    for bodies in [
        "n=1 => x; n=2 => !x",
        "n<1 => x; n>3 => !x",
        "(a | b) & c => x; !a & !b => !x",
        "n!=0 => x; n!=1 => !x; n>=0 & n<=1",
        "a => x & !b; b => !x",
    ] {
        assert_eq!(pairs(&invariants(bodies)), [], "{bodies}");
    }
}

#[test]
fn declarations_exclude_premises_and_link_demands() {
    let model = r#"module m n : [0..2]; endmodule label "red" = n=1; label "green" = n=2;"#;
    let found = |bodies| {
        let declare = |it: &mut ParseOptions| it.declarations = Some(Source::new("m", model));
        with_options(&invariants(bodies), declare).len()
    };
    assert_eq!(found(r#""red" => x; "green" => !x"#), 0);
    assert_eq!(found(r#"a => "red"; b => "green""#), 1);
}

#[test]
fn triggers_that_cannot_rise_together_are_a_pair() {
    let upon = |cause: &str, demand: &str| {
        format!(
            "P>=1 [ (G ((!{cause} & (X {cause})) => (X {demand}))) & ({cause} => {demand}) ];\n"
        )
    };
    let found = hidden(&(upon("start", "(!full => open)") + &upon("halt", "!open")));
    assert_eq!((found.len(), found[0].rising), (1, [true; 2]));
    assert_eq!(found[0].inputs, ["full", "halt", "start"]);
}

#[test]
fn the_list_is_short_and_starts_with_likely_inputs() {
    let controlled = (0..8).map(|i| {
        format!("p{i} => x{i}; q{i} => !x{i}; r{i} => p{i} & s; t{i} => q{i} & P>=1 [ X s ]")
    });
    let text = invariants(&Vec::from_iter(controlled).join("; ")) + CLASH;
    let found = hidden(&text);
    assert_eq!(found.len(), 5);
    assert_eq!(found[4].inputs, ["a", "b"]);
    assert!(found.iter().all(|it| !it.inputs.is_empty()));
}

#[test]
fn states_that_the_system_must_enter_are_no_pair_but_faults_are() {
    let entered = |chance| {
        let rule = format!("P>=1 [ G (c => P>={chance} [ F a ] & P>={chance} [ F b ]) ];");
        pairs(&(CLASH.to_owned() + &rule)).len()
    };
    assert_eq!([entered("1"), entered("0.001")], [0, 1]);
    let found = hidden(&(CLASH.to_owned() + "P>=1 [ F a ]; P>=1 [ F b ]"));
    assert_eq!((found.len(), found[0].inputs.len()), (1, 0));
}

#[test]
fn nothing_is_sought_once_inputs_are_named() {
    assert_eq!(with_options(CLASH, |it| it.inputs = vec!["a".into()]), []);
}
