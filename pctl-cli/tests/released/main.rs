//! A program written against the released interface. It may grow, but no line of it may have to
//! change: if it stops compiling or passing, users' programs do too.

mod defaults;
mod tables;

use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pctl_ast::{Formula, ParseOptions, Source, Specification, Stop};
use pctl_backends::{Answer, Backend, BackendError, Cadical, Query, Registry, Session};
use pctl_encode::constraints::{Clauses, Constraints, Logic, SmtLib};
use pctl_encode::paper::{Reduction, Style};
use pctl_model::{Format, check, export};
use pctl_solve::{Encoding, Options, Progress, Status, Technique, sanity, solve, write_smtlib};

/// Every documented path.
#[expect(unused_imports, reason = "that they resolve is the test")]
mod paths {
    use pctl_ast::limits::{
        MAX_COMPUTED_BYTES, MAX_DIGITS, MAX_FILE_BYTES, MAX_NESTING, MAX_STATEMENTS,
        MAX_STEP_BOUND, MAX_SUBFORMULAS, MAX_TERMS,
    };
    use pctl_ast::{
        Atom, AtomId, Comparison, Formula, Node, NodeId, ParseOptions, Path, Property, Rational,
        Skipped, Source, SourceError, Specification, Steps, Stop, Stopped, Warning,
    };
    use pctl_backends::{Answer, Backend, BackendError, Cadical, Query, Registry, Session};
    use pctl_bench_harness::{
        Comparison as _, Configuration, Error, Event, Family, Finding, Instance, Kind, Minimum,
        Overrides, Parameters, Plan, Question, Report, Row, Runner, Score, Shard, Submission,
        Suite, Table, Tolerance, Verdict, format_seconds, limits, merge_into, serve_job,
        shipped_families, shipped_suites,
    };
    use pctl_encode::EncodeError;
    use pctl_encode::constraints::{
        Assertions, Assignment, Clauses, Constraints, Function, Literal, Logic, Operator, SmtLib,
        Sort, Term, TermId,
    };
    use pctl_encode::lazy::Technique as _;
    use pctl_encode::paper::{InvalidSolution, MAX_TERMS as _, Reduction, Style};
    use pctl_model::{
        Chain, CheckError, Evaluation, Export, FileError, Format, InvalidChain, SimpleChain, State,
        check, check_initial, export, parse_json, read_model,
    };
    use pctl_solve::{
        Conflict, Encoding, Extent, JSON_VERSION, Laziness, MAX_BOUND, Options, Outcome, Progress,
        PropertyRef, Reason, Redundancy, Redundant, SanityReport, SolveError, Statistics, Status,
        Technique, Vacuous, WriteError, ast, backends, constraints, model, sanity, solve,
        write_smtlib,
    };
}

const THIRD: &str = r#"P=1/3 [ X "a" ]"#;

const TECHNIQUES: &str = "refutation,preprocessing,pinning,waypoints,cases,denominators,branching,\
    recurrence,lassos,symmetry,ladders,grids,layouts,annealing";

fn third() -> Formula {
    THIRD.parse().unwrap()
}

fn pctl(arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pctl"));
    let output = command.args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// It names one type through two crates.
struct Relay;

impl Backend for Relay {
    fn name(&self) -> &str {
        "relay"
    }

    fn version(&self) -> Result<String, BackendError> {
        Cadical::default().version()
    }

    fn supports(&self, logic: Logic) -> bool {
        logic == pctl_solve::constraints::Logic::Propositional
    }

    fn start(&self, logic: Logic, stop: &Stop) -> Result<Box<dyn Session>, BackendError> {
        Cadical::default().start(logic, stop)
    }
}

#[test]
fn a_search_with_every_option() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&seen);
    let mut options = Options::default();
    (options.bound, options.any, options.threads) = (8, false, 1);
    (options.timeout, options.stop) = (Some(Duration::from_secs(120)), Stop::new());
    (options.encoding, options.backend) = (Encoding::Lazy, Arc::new(Relay));
    options.without = vec![pctl_encode::lazy::Technique::Symmetry, Technique::Grids];
    options.progress = Some(Arc::new(move |now: Progress| {
        record.lock().unwrap().push(now)
    }));

    let (formula, stop) = (third(), Stop::new());
    let outcome = solve(&formula, &options).unwrap();
    assert_eq!((outcome.status, outcome.size()), (Status::Sat, Some(4)));
    assert!(outcome.minimal && outcome.no_model_up_to == 3 && outcome.reason.is_none());
    let last = *seen.lock().unwrap().last().unwrap();
    assert_eq!((last.size, last.no_model_up_to, last.best), (4, 3, Some(4)));
    assert_eq!(outcome.to_json()["version"], 1);
    let statistics = outcome.statistics.to_json();
    for key in [
        "encode_seconds",
        "solve_seconds",
        "constraints",
        "refinements",
    ] {
        assert!(statistics[key].is_number(), "{key}");
    }

    let model = outcome.model.unwrap();
    let chain = model.real_chain(&stop).unwrap();
    let evaluation = check(&chain, &formula, &[formula.root()], &stop).unwrap();
    assert!(evaluation.holds(formula.root(), chain.initial()));
    let format = Format::from_path("model.prism".as_ref()).unwrap();
    assert!(export(&model, &formula, format).is_ok());
}

#[test]
fn a_conflict_is_named() {
    let source = Source::new("spec", r#""a": P>0.5 [X a]; "b": b; "c": P>0.5 [X !a]"#);
    let specification = Specification::parse(&source, &ParseOptions::default()).unwrap();
    let report = sanity(&specification, &Options::default()).unwrap();
    assert_eq!(report.outcome.status, Status::Unsat);
    assert_eq!(report.to_json()["conflict"].to_string(), r#"["a","c"]"#);
}

#[test]
fn constraints_are_written_and_solved() {
    let stop = Stop::new();
    let reduction = Reduction::new(&third(), 4, Style::Inlined, &stop).unwrap();
    let mut script = Vec::new();
    write_smtlib(&third(), 4, "paper".parse().unwrap(), &stop, &mut script).unwrap();
    let script = String::from_utf8(script).unwrap();
    let text = SmtLib::new(reduction.assertions());
    assert!(text.commands().all(|command| script.contains(&command)));

    let mut clauses = Clauses::default();
    let variable = clauses.new_variable();
    clauses.add([variable]);
    let cadical = Registry::builtin().get("cadical").unwrap();
    let mut session = cadical.start(Logic::Propositional, &stop).unwrap();
    session.add(&Constraints::Clauses(clauses)).unwrap();
    let mut query = Query::default();
    query.assumptions = vec![!variable];
    assert_eq!(session.check(&query), Ok(Answer::Unsat));
}

#[test]
fn techniques_and_encodings_keep_their_names() {
    for name in TECHNIQUES.split(',') {
        let technique: Technique = name.parse().unwrap();
        assert!(technique.name() == name && Technique::ALL.contains(&technique));
    }
    for name in ["lazy", "paper", "paper-unsimplified"] {
        assert_eq!(name.parse::<Encoding>().unwrap().to_string(), name);
    }
    let result = pctl(&["solve", "-e", THIRD, "--without", TECHNIQUES, "--json"]);
    assert!(result.contains(r#""size": 4,"#), "{result}");
}

#[test]
fn commands_keep_their_flags() {
    for line in include_str!("flags.txt").lines() {
        let mut words = line.split(' ');
        let help = pctl(&[words.next().unwrap(), "--help"]);
        let options = help
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with('-'));
        let spellings = options.flat_map(|line| line.split([' ', '[']).take(2));
        let listed: Vec<_> = spellings
            .map(|word| word.trim_end_matches([',', '.']))
            .collect();
        for flag in words {
            assert!(listed.contains(&flag), "{flag} in: {line}");
        }
    }
}

#[test]
fn sanity_with_no_flag_keeps_its_simple_model_in_json() {
    let result = pctl(&["sanity", "-e", THIRD, "--json"]);
    for part in [
        r#""version": 1,"#,
        r#""size": 4,"#,
        r#""minimal": true,"#,
        r#""left":"#,
    ] {
        assert!(result.contains(part), "{result}");
    }
}
