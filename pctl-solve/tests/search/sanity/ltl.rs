//! Reports on LTL: chains that are given step by step, margins, traces and premises.

use std::path::Path;

use pctl_ast::{Rational, Stop, parse_rational};
use pctl_solve::{Certificate, ChainKind, Outcome};

use super::{analyse, lines, untriggered};
use crate::support::{Setting, parse};

/// The run enters the mode `s>=2` at 2, and may stay at 4 for long.
const STEPS: &str = "s=0;
    P>=1 [ G s=0 => P=0.5 [ X s=1 ] & P=0.5 [ X s=0 ] ];
    P>=1 [ G s=1 => P=0.9 [ X s=2 ] & P=0.1 [ X s=0 ] ];
    P>=1 [ G s=2 => P=0.8 [ X s=3 ] & P=0.2 [ X s=4 ] ];
    P>=1 [ G s=3 => P=0.5 [ X s=0 ] & P=0.5 [ X s=2 ] ];
    P>=1 [ G s=4 => P=0.5 [ X s=4 ] & P=0.5 [ X s=3 ] ];";

fn decided(text: &str) -> Outcome {
    let setting = Setting::new("any", 512, 120_000, |options| {
        (options.chain, options.any, options.certificate) = (ChainKind::Ordinary, true, true);
    });
    setting.solve(&parse(text)).unwrap()
}

#[test]
fn each_missed_goal_is_refuted_and_its_twin_is_met() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/paths");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let index = read("index.tsv");
    let names = index.lines().filter_map(|row| row.split_once("_missed"));
    assert_eq!(names.clone().count(), 12);
    for (name, _) in names {
        let [missed, met] = ["missed", "met"].map(|twin| read(&format!("{name}_{twin}.pctl")));
        let certificate = decided(&missed).certificate.expect(name).to_json();
        let certificate = Certificate::from_json(&certificate).unwrap();
        let verify = |text| certificate.verify(&parse(text), &Stop::new()).is_ok();
        assert_eq!([verify(&missed), verify(&met)], [true, false], "{name}");
        assert_eq!(decided(&met).consistent(), Some(true), "{name}");
    }
}

#[test]
fn a_bound_that_fails_in_a_distant_state_is_refuted() {
    let ends = "(s>=2 & X s<2)";
    for (goal, limit) in [
        ("P>=1 [ G s=4 => P>=@ [ F<=2 s=3 ] ]".into(), "0.75"),
        (
            format!("P>=1 [ G (s<2 & X s>=2) => X ({ends} R (s!=3 => P>=@ [ F<=2 s=3 ])) ]"),
            "0.75",
        ),
        // A run starts in each step, and takes five.
        (
            "P>=1 [ G s>=1 => P>=@ [ F<=4 (s=3 & X s=0) ] ]".into(),
            "0.5895",
        ),
        (
            "P>=1 [ G persisted(1, s=4) => P>=@ [ !(s=2) U (s=3 & X s=0) ] ]".into(),
            "0.5",
        ),
        (format!("P>=@ [ (s<2 U (s>=2 & (s!=4 U {ends}))) ]"), "2/3"),
    ] {
        let with = |threshold: Rational| {
            decided(&format!(
                "{STEPS} {}",
                goal.replace('@', &threshold.to_string())
            ))
        };
        let limit = parse_rational(limit).unwrap();
        let beyond = &limit + parse_rational("0.02").unwrap();
        assert_eq!(with(limit).consistent(), Some(true), "{goal}");
        assert!(with(beyond).certificate.is_some(), "{goal}");
    }
}

#[test]
fn a_conflict_with_ltl_has_its_margin() {
    let report = analyse("P>=0.7 [ G !a ];\nb;\nP>=0.5 [ (F a) & (F !b) ]", 4);
    let conflict = report.conflict.unwrap();
    assert_eq!(lines(&conflict.properties), [1, 3]);
    let margin = conflict.margins.iter().find(|it| it.property.line == 3);
    assert_eq!(margin.unwrap().limit, parse_rational("0.3").unwrap());
}

#[test]
fn a_trace_shows_the_steps_that_break_ltl() {
    let text = "!a & P>=1 [ X a ]; P>=1 [ G a => P>0 [ X b ] ];
        P>=1 [ G (a & X b) => X X c ]; P>=1 [ G (b & X c) => !b ]";
    let clash = analyse(text, 4).conflict.unwrap().clash.unwrap();
    assert!(clash.needs_trace, "{clash:?}");
    let holds = |step: usize, name: &str| clash.trace[step].labels.contains(&name.into());
    assert_eq!(clash.trace.len(), 4, "{clash:?}");
    assert!(!holds(0, "a") && holds(1, "a") && holds(2, "b"));
}

#[test]
fn premises_within_ltl_are_conditions_on_one_state() {
    let text = "P>=0.9 [ G (a => F<=2 b) & ((c & X c) => X X b) ]";
    assert_eq!(untriggered(text), [(1, "\"a\"".into())]);
}
