//! Controllers, and chains with several initial states. Storm judges their exports in `pctl-solve`.

use std::fs;
use std::time::Duration;

use pctl_ast::Stop;
use pctl_model::{
    Chain, Controller, Format, Gate, Leniency, export_chain, export_controller, import, read_model,
};
use serde_json::{Value, json};

use crate::{formula, number, ordinary, with_initial};

/// `grant` follows `request` a step later.
fn delay() -> Value {
    json!({
        "inputs": ["request"],
        "gates": ["coin", {"memory": 0}],
        "dice": [],
        "memory": [0],
        "chains": [],
        "labels": {"grant": 1, "request": 0},
        "numbers": {},
    })
}

/// So many coins, and as the label `odd` their parity.
fn parity(coins: usize) -> Controller {
    let mut circuit = Controller::default();
    circuit.gates = vec![Gate::Constant(false), Gate::Constant(true)];
    let (mut odd, mut even) = (0, 1);
    for _ in 0..coins {
        let condition = circuit.gates.len();
        let choose = |then, otherwise| Gate::Choose {
            condition,
            then,
            otherwise,
        };
        circuit
            .gates
            .extend([Gate::Coin, choose(even, odd), choose(odd, even)]);
        (odd, even) = (condition + 1, condition + 2);
    }
    circuit.labels.insert("odd".into(), odd);
    circuit
}

#[test]
fn a_controller_is_listed_within_the_limit_only() {
    let (circuit, stop) = (
        serde_json::from_value::<Controller>(delay()).unwrap(),
        Stop::new(),
    );
    assert_eq!(json!(circuit), delay());
    let chain = circuit.list(4, &stop).unwrap();
    assert_eq!((chain.size(), chain.initial_states().len()), (4, 2));
    let satisfies = |chain: &Chain, text| chain.satisfies(&formula(text), &stop).unwrap();
    assert!(satisfies(
        &chain,
        "!grant & P>=1 [ G request <=> P>=1 [ X grant ] ] & P=1/2 [ X request ]"
    ));
    assert!(!satisfies(&chain, "request") && !satisfies(&chain, "!request"));
    assert_eq!(circuit.list(3, &stop), None);

    let never_back = r#"P>=1 [ X P>=1 [ G !"init" ] ]"#;
    assert!(!satisfies(&chain, never_back));
    assert!(satisfies(
        &circuit.list_without_returns(6, &stop).unwrap(),
        never_back
    ));
    assert_eq!(circuit.list_without_returns(5, &stop), None);
    assert_eq!(circuit.list(4, &stop.child(Some(Duration::ZERO))), None);
}

#[test]
fn states_that_behave_alike_are_merged() {
    let mut circuit = parity(3);
    circuit.memory = vec![2, 5];
    let chain = circuit.list(2, &Stop::new()).unwrap();
    assert_eq!(
        chain.successors(0),
        [(0, number("1/2")), (1, number("1/2"))]
    );
}

#[test]
fn only_the_coins_that_matter_are_enumerated() {
    let mut circuit = parity(0);
    for _ in 0..100 {
        let condition = circuit.gates.len();
        let (then, otherwise) = (condition - 1, 0);
        circuit.gates.extend([
            Gate::Coin,
            Gate::Choose {
                condition,
                then,
                otherwise,
            },
        ]);
    }
    circuit.labels = [("all".into(), circuit.gates.len() - 1)].into();
    let chain = circuit.list(2, &Stop::new()).unwrap();
    assert_eq!(
        chain.successors(0)[1].1,
        number(&format!("1/{}", 1u128 << 100))
    );
    assert_eq!(parity(100).list(8, &Stop::new()), None);
}

#[test]
fn formulas_that_expand_too_far_give_way_to_states_or_a_warning() {
    let export = |circuit| export_controller(&circuit, &formula("odd"), Format::Prism).unwrap();
    let small = export(parity(8));
    assert!(small.text.contains("formula gate") && small.warnings.is_empty());

    let mut deep = parity(30);
    let coins = deep.gates.iter_mut().filter(|gate| **gate == Gate::Coin);
    coins.skip(1).for_each(|coin| *coin = Gate::Constant(true));
    let listed = export(deep);
    assert!(listed.text.contains("s : [0..1]") && listed.warnings.is_empty());

    let mut wide = parity(100);
    let coins = (0..wide.gates.len()).filter(|gate| wide.gates[*gate] == Gate::Coin);
    wide.labels
        .extend(coins.map(|gate| (format!("in{gate}"), gate)));
    let wide = export(wide);
    assert!(wide.text.len() < 40_000 && wide.warnings[0].contains("expand"));
}

#[test]
fn a_damaged_controller_is_refused_with_the_cause() {
    let path = tempfile::tempdir().unwrap();
    let path = path.path().join("c.json");
    let choice = json!({"choose": {"condition": 0, "then": 1, "otherwise": 0}});
    for (key, value, cause) in [
        (
            "gates",
            json!(["coin", choice]),
            "gate 1 may only use earlier gates",
        ),
        (
            "gates",
            json!(["coin", {"memory": 1}]),
            "a bit of memory that does not exist",
        ),
        (
            "gates",
            json!([{"die": {"die": 0, "above": 0}}]),
            "a die that does not exist",
        ),
        (
            "gates",
            json!([{"within": {"chain": 0, "states": []}}]),
            "a chain that does not exist",
        ),
        (
            "gates",
            json!(["coin"]),
            "gate 1 is used, but does not exist",
        ),
        ("dice", json!([["1/2", "1/3"]]), "sum to exactly 1"),
        ("dice", json!([["0", "1"]]), "positive probabilities"),
        (
            "numbers",
            json!({"x": {"real": false, "cases": []}}),
            "has no case",
        ),
        (
            "numbers",
            json!({"x": {"real": false, "cases": [[0, "1/2"]]}}),
            "is not `real`",
        ),
        ("lables", json!({}), "unknown field `lables`"),
    ] {
        let mut circuit = delay();
        circuit[key] = value;
        fs::write(&path, json!({"controller": circuit}).to_string()).unwrap();
        let error = read_model(&path, &Stop::new()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn every_format_keeps_all_initial_states() {
    let mut chain = with_initial(&ordinary(&["1:1", "2:1/2 0:1/2", "0:1"]), &[0, 2]);
    chain.add_label(1, "a");
    let folder = tempfile::tempdir().unwrap();
    let export = |format| export_chain(&chain, &formula("a"), format).unwrap();
    for name in ["m.json", "m.drn", "m.tra"] {
        let path = folder.path().join(name);
        export(Format::from_path(&path).unwrap())
            .write(&path)
            .unwrap();
        let read = import(&path, Leniency::Exact, &Stop::new()).unwrap();
        assert_eq!(read.initial_states(), [0, 2], "{name}");
    }
    assert!(
        export(Format::Prism)
            .text
            .contains("\ninit s=0 | s=2 endinit\n")
    );
    assert!(
        export(Format::Dot)
            .text
            .contains("start -> 0;\n  start -> 2;\n")
    );

    for (initial, cause) in [
        ([0, 3], "state 3 does not exist"),
        ([1, 2], "`initial_states` lacks"),
    ] {
        let mut object = json!(chain);
        object["initial_states"] = json!(initial);
        let error = serde_json::from_value::<Chain>(object)
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
}
