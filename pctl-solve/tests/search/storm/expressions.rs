//! Random conditions over variables: on Storm's exports, and in the search with declarations.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use pctl_ast::{ParseOptions, Rational, Source, Specification, Stop, parse_rational};
use pctl_model::{Imported, Interpretation, Leniency, import};
use pctl_solve::Status;
use serde_json::json;

use super::consult;
use crate::support::{Setting, seeds};

const SINKS: usize = 8;
const CONDITIONS: usize = 25;

const DECLARATIONS: &str = "dtmc
const int K = 2; const int L = 3; const double half = 0.5;
formula gap = x-y;
global b : bool; global c : bool;
global x : [-3..4];
";

/// Storm evaluates conditions in doubles, so every intermediate value here is exact in one.
fn number(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return integer(rng, 0);
    }
    let [a, b] = [(); 2].map(|()| number(rng, depth - 1));
    match rng.usize(..8) {
        0 => format!("({a} + {b})"),
        1 => format!("({a} * {b})"),
        2 => format!("({a} / {})", rng.choice(["2.0", "4.0", "half"]).unwrap()),
        3 => format!("({a} - {})", rng.choice(["0.25", "1.5", "half"]).unwrap()),
        4 => format!("{}({a}, {b})", rng.choice(["min", "max"]).unwrap()),
        _ => integer(rng, depth),
    }
}

fn integer(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        let leaves = ["x", "y", "z", "x", "y", "z", "gap", "K", "0", "1", "3"];
        return rng.choice(leaves).unwrap().into();
    }
    let [a, b] = [(); 2].map(|()| integer(rng, depth - 1));
    match rng.usize(..10) {
        0 | 1 => format!("({a} {} {b})", rng.choice(["+", "-", "*"]).unwrap()),
        2 => format!("(-{a})"),
        // Storm takes `pow(-a, 2)` for `-pow(a, 2)`.
        3 => format!("pow({}, 2)", integer(rng, 0)),
        4 => format!("mod(y + z, {})", rng.usize(2..5)),
        // Storm has `-6 % 6 = 6`, so the dividend is odd.
        5 => format!("((2 * {a} + 1) % 6)"),
        6 => {
            let rounding = rng.choice(["floor", "ceil"]).unwrap();
            format!("{rounding}({} / 2.0)", number(rng, depth - 1))
        }
        7 => format!("({} ? {a} : {b})", condition(rng, depth - 1)),
        8 => format!("max(x, round({a} / 2.0), {b})"),
        _ => a,
    }
}

fn condition(rng: &mut Rng, depth: usize) -> String {
    match rng.usize(..if depth == 0 { 5 } else { 9 }) {
        0 => rng.choice(["b", "c", "(!b)"]).unwrap().into(),
        1..5 => {
            let relation = rng.choice(["<", "<=", "=", "!=", ">=", ">"]).unwrap();
            let right = rng.usize(..=depth);
            format!("({} {relation} {})", number(rng, depth), number(rng, right))
        }
        5 => format!("(!{})", condition(rng, depth - 1)),
        _ => {
            let [a, b] = [(); 2].map(|()| condition(rng, depth - 1));
            format!(
                "({a} {} {b})",
                rng.choice(["&", "|", "=>", "=", "!="]).unwrap()
            )
        }
    }
}

fn declaring(program: &str) -> ParseOptions {
    let mut options = ParseOptions::default();
    (options.strict, options.queries) = (true, true);
    options.declarations = Some(Source::new("model", program));
    options
}

/// A program that steps to sink `i` with weight `2^i`, so that a probability names a set of sinks.
struct Case {
    program: String,
    /// The values of each sink, as a condition.
    sinks: Vec<String>,
    conditions: Vec<String>,
}

impl Case {
    fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (mut sinks, mut updates) = (Vec::new(), Vec::new());
        for sink in 0..SINKS {
            let (x, y, z) = (rng.i32(-3..=4), rng.i32(0..=4), rng.i32(0..=6));
            let (b, c) = (rng.bool(), rng.bool());
            sinks.push(format!("x={x} & y={y} & z={z} & b={b} & c={c}"));
            let (weight, total) = (1 << sink, (1 << SINKS) - 1);
            updates.push(format!(
                "{weight}/{total}:(at'={})&(x'={x})&(y'={y})&(z'={z})&(b'={b})&(c'={c})",
                sink + 1
            ));
        }
        let program = format!(
            "{DECLARATIONS} module m at : [0..{SINKS}]; y : [0..2*K]; z : [0..2*L];
             [] at=0 -> {}; [] at>0 -> true; endmodule",
            updates.join(" + ")
        );
        let conditions = (0..CONDITIONS).map(|index| condition(rng, index % 3));
        Self {
            program,
            sinks,
            conditions: conditions.collect(),
        }
    }

    /// `P=? [ X condition ]`
    fn chance(&self, chain: &Imported, condition: &str) -> Result<Rational, String> {
        let source = Source::new("query", format!("P=? [ X {condition} ]"));
        let specification =
            Specification::parse_for_chain(&source, &declaring(&self.program), false).unwrap();
        let interpretation = Interpretation::new(chain, &specification, &Stop::new())
            .map_err(|error| error.to_string())?;
        let evaluation = interpretation.check(&Stop::new()).unwrap();
        let node = interpretation.node(specification.queries()[0].root);
        let initial = chain.initial_states()[0];
        Ok(evaluation.probability(node, initial).unwrap().unwrap())
    }

    /// Whether the search finds that `condition` can hold beside the values of a sink.
    fn is_possible(&self, sink: usize, condition: &str) -> bool {
        let source = Source::new("formula", format!("{} & {condition}", self.sinks[sink]));
        let options = declaring(&format!("{} init true endinit", self.program));
        let specification = Specification::parse(&source, &options).unwrap();
        assert_eq!(specification.warnings(), [], "{condition}");
        let outcome = Setting::new("one state", 1, 60_000, |_| ()).solve(specification.formula());
        let status = outcome.unwrap().status;
        assert_ne!(status, Status::Unknown);
        status == Status::Sat
    }
}

/// Each case with Storm's probability of each condition, and the path from which its exports' derive.
fn judged(folder: &Path, count: u64) -> Vec<(Case, Vec<Rational>, String)> {
    let cases: Vec<_> = seeds(count).map(Case::new).collect();
    let path = |index: usize| folder.join(format!("{index}.prism")).display().to_string();
    let requests = cases.iter().enumerate().map(|(index, case)| {
        fs::write(path(index), &case.program).unwrap();
        let queries = (case.conditions.iter()).map(|condition| format!("P=? [ X {condition} ]"));
        json!({"file": path(index), "queries": Vec::from_iter(queries)})
    });
    let answers: Vec<Vec<String>> = consult(include_str!("exporter.py"), &Vec::from_iter(requests));
    let numbered = cases.into_iter().zip(answers).enumerate();
    let parse = |text: &String| parse_rational(text).unwrap();
    numbered
        .map(|(index, (case, values))| (case, values.iter().map(parse).collect(), path(index)))
        .collect()
}

#[test]
fn conditions_have_storms_probability_on_its_exports() {
    let folder = tempfile::tempdir().unwrap();
    for (case, values, path) in judged(folder.path(), 40) {
        let [exact, double, labels] = ["exact", "double", "labels"].map(|kind| {
            let path = format!("{path}.{kind}.drn");
            import(path.as_ref(), Leniency::Rounded, &Stop::new()).unwrap()
        });
        for (condition, value) in case.conditions.iter().zip(values) {
            let context = format!("{condition}\n{}", case.program);
            assert_eq!(
                case.chance(&exact, condition),
                Ok(value.clone()),
                "{context}"
            );
            let error = case.chance(&double, condition).unwrap() - &value;
            assert!(error.to_f64().value().abs() < 1e-9, "{context}");
            match case.chance(&labels, condition) {
                Ok(by_label) => assert_eq!(by_label, value, "{context}"),
                // Storm exports no label that holds nowhere.
                Err(refusal) => {
                    assert!(refusal.contains("--buildstateval"), "{refusal}");
                    assert!(value.is_zero(), "{context}");
                }
            }
        }
    }
}

#[test]
fn the_search_gives_conditions_storms_truth() {
    let folder = tempfile::tempdir().unwrap();
    for (case, values, _) in judged(folder.path(), 12) {
        for (index, (condition, value)) in case.conditions.iter().zip(values).enumerate() {
            let set = value * Rational::from((1 << SINKS) - 1);
            let sink = index % SINKS;
            let holds = u32::try_from(set.numerator()).unwrap() >> sink & 1 == 1;
            let possible =
                ["", "!"].map(|sign| case.is_possible(sink, &format!("{sign}{condition}")));
            assert_eq!(
                possible,
                [holds, !holds],
                "{condition} at {}",
                case.sinks[sink]
            );
        }
    }
}
