//! Random circuits: Storm finds the same values in the PRISM program as the checker in the listed chain.

use std::collections::BTreeSet;

use fastrand::Rng;
use pctl_ast::{Formula, Rational, Stop};
use pctl_model::{
    Chain, Controller, Format, Gate, Number, check, export_chain, export_controller, read_model,
};
use serde_json::json;

use super::{JUDGE, consult};
use crate::support::parse;

/// Each as `pctl` reads it, and in the labels of an export. `step` and `bit0` are names that the
/// program would like for itself.
const PATHS: [(&str, &str); 8] = [
    ("F<=0 a & !step", r#"F<=0 "a" & !"step""#),
    ("X a", r#"X "a""#),
    ("a U bit0", r#""a" U "bit0""#),
    ("F<=3 step & !bit0", r#"F<=3 "step" & !"bit0""#),
    ("X P>1/2 [ X a | step ]", r#"X P>1/2 [ X "a" | "step" ]"#),
    ("F<=2 x>=1 & a", r#"F<=2 "x_ge_1" & "a""#),
    ("!step U<=4 t<1/3", r#"!"step" U<=4 "t_lt_1_over_3""#),
    (r#"X "init""#, r#"X "init""#),
];

fn distribution(rng: &mut Rng, size: usize) -> Vec<Rational> {
    let weights = Vec::from_iter((0..size).map(|_| rng.u32(1..6)));
    let sum = Rational::from(weights.iter().sum::<u32>());
    weights
        .into_iter()
        .map(|it| Rational::from(it) / &sum)
        .collect()
}

fn random_chain(rng: &mut Rng) -> Chain {
    let size = rng.usize(1..=3);
    let mut state = |_| {
        let (first, count) = (rng.usize(..size), rng.usize(1..=size.min(2)));
        let shares = distribution(rng, count).into_iter().zip(first..);
        let row = shares.map(|(share, at)| ((at % size).to_string(), json!(share.to_string())));
        json!({"successors": serde_json::Map::from_iter(row)})
    };
    let states = Vec::from_iter((0..size).map(&mut state));
    let initial = [0, rng.usize(..size)];
    serde_json::from_value(json!({"initial": 0, "initial_states": initial, "states": states}))
        .unwrap()
}

fn random_circuit(rng: &mut Rng) -> Controller {
    let mut circuit = Controller::default();
    circuit.gates = vec![Gate::Constant(false), Gate::Constant(true)];
    circuit.gates.extend(vec![Gate::Coin; rng.usize(..3)]);
    let bits = rng.usize(..4);
    circuit.gates.extend((0..bits).map(Gate::Memory));
    for die in 0..rng.usize(..2) {
        let faces = rng.usize(1..=3);
        circuit.dice.push(distribution(rng, faces));
        circuit
            .gates
            .extend((0..faces).map(|above| Gate::Die { die, above }));
    }
    for chain in 0..rng.usize(..3) {
        let own = random_chain(rng);
        let states = (0..own.size()).filter(|_| rng.bool()).collect();
        circuit.gates.push(Gate::Within { chain, states });
        circuit.chains.push(own);
    }
    for _ in 0..rng.usize(4..16) {
        let [condition, then, otherwise] = [(); 3].map(|_| rng.usize(..circuit.gates.len()));
        circuit.gates.push(Gate::Choose {
            condition,
            then,
            otherwise,
        });
    }
    let count = circuit.gates.len();
    circuit.memory = (0..bits).map(|_| rng.usize(2..count)).collect();
    circuit.labels = ["a", "step", "bit0"]
        .map(|it| (it.into(), rng.usize(2..count)))
        .into();
    for (name, is_real, denominator) in [("x", false, 1), ("t", true, 3)] {
        let cases = (0..rng.usize(1..=3)).map(|_| {
            let value = Rational::from(rng.i32(-1..=3)) / Rational::from(denominator);
            (rng.usize(..count), value)
        });
        let cases = cases.collect();
        circuit
            .numbers
            .insert(name.into(), Number { is_real, cases });
    }
    circuit
}

/// The values of all paths, for each initial state. States that are alike count once.
fn values(chain: &Chain, formula: &Formula) -> BTreeSet<Vec<String>> {
    let roots = formula.conjuncts(formula.root());
    let evaluation = check(chain, formula, &roots, &Stop::new()).unwrap();
    let value = |root, state| {
        evaluation
            .probability(root, state)
            .unwrap()
            .unwrap()
            .to_string()
    };
    let of_state = |state: &usize| roots.iter().map(|root| value(*root, *state)).collect();
    chain.initial_states().iter().map(of_state).collect()
}

#[test]
fn storm_agrees_on_controllers_and_their_chains() {
    let (folder, stop) = (tempfile::tempdir().unwrap(), Stop::new());
    let (mut requests, mut expected) = (Vec::new(), Vec::new());
    for seed in 0..60 {
        let circuit = random_circuit(&mut Rng::with_seed(seed));
        let (paths, chain) = match seed % 3 {
            0 => (&PATHS[..], circuit.list_without_returns(10_000, &stop)),
            _ => (&PATHS[..PATHS.len() - 1], circuit.list(10_000, &stop)),
        };
        let bounds = Vec::from_iter(paths.iter().map(|it| format!("P>=1/7 [ {} ]", it.0)));
        let (formula, chain) = (parse(&bounds.join(" & ")), chain.unwrap());
        let own = values(&chain, &formula);
        let files = [
            (
                "circuit.prism",
                export_controller(&circuit, &formula, Format::Prism),
            ),
            (
                "circuit.drn",
                export_controller(&circuit, &formula, Format::Drn),
            ),
            ("chain.prism", export_chain(&chain, &formula, Format::Prism)),
            (
                "circuit.json",
                export_controller(&circuit, &formula, Format::Json),
            ),
            ("chain.json", export_chain(&chain, &formula, Format::Json)),
        ];
        for (name, file) in files {
            let path = folder.path().join(format!("{seed}-{name}"));
            file.unwrap().write(&path).unwrap();
            if name.ends_with(".json") {
                assert_eq!(
                    values(&read_model(&path, &stop).unwrap(), &formula),
                    own,
                    "{path:?}"
                );
                continue;
            }
            requests.push(json!({
                "file": path,
                "properties": Vec::from_iter(paths.iter().map(|it| format!("P=? [ {} ]", it.1))),
                "labels": ["a", "step", "bit0", "x_ge_1", "t_lt_1_over_3"],
                "in_each_initial": true,
            }));
            expected.push(own.clone());
        }
    }
    assert!(expected.iter().filter(|it| it.len() > 2).count() > expected.len() / 4);
    let answers: Vec<BTreeSet<Vec<String>>> = consult(JUDGE, &requests);
    for ((answer, own), request) in answers.iter().zip(&expected).zip(&requests) {
        let file = std::fs::read_to_string(request["file"].as_str().unwrap()).unwrap();
        assert_eq!(answer, own, "{}\n{file}", request["file"]);
    }
}
