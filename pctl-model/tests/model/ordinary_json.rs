//! Ordinary chains in JSON, and in the other formats that are read back.

use std::fs;

use fastrand::Rng;
use pctl_ast::{Source, Stop};
use pctl_model::{Chain, Format, export_chain, parse_json, read_model};

use crate::{formula, number, ordinary, random_ordinary};

const MODEL: &str = r#"{"initial":0,"states":[{"labels":["up"],"values":{"mode":0},"successors":{"0":"999/1000","1":"1/1000"}},{"labels":[],"values":{"mode":1},"reals":{"t":"1/10"},"successors":{"1":"1"}}]}"#;

fn read(text: &str) -> Result<Chain, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.json");
    fs::write(&path, text).unwrap();
    let whole_path = path.display().to_string();
    read_model(&path, &Stop::new())
        .map_err(|error| error.to_string().replace(&whole_path, "m.json"))
}

fn result(version: u8, model: &str) -> String {
    format!(r#"{{"version": {version}, "status": "sat", "model": {model}}}"#)
}

#[test]
fn a_model_is_read_alone_or_in_a_result_and_written_back_alike() {
    let chain = read(MODEL).unwrap();
    assert_eq!(read(&result(2, MODEL)).as_ref(), Ok(&chain));
    assert_eq!(serde_json::to_string(&chain).unwrap(), MODEL);
    assert_eq!(chain.facts(0), ["up", "mode=0"]);
    assert_eq!(chain.facts(1), ["mode=1", "t=0.1"]);
    let satisfies = |text| chain.satisfies(&formula(text), &Stop::new());
    assert_eq!(satisfies("up & P=0.001 [ X mode=1 ]"), Ok(true));
    assert_eq!(satisfies("P>0.001 [ X mode=1 ]"), Ok(false));
}

#[test]
fn probabilities_may_be_decimals_whole_numbers_or_zero() {
    let text = r#"{"initial": 0, "states": [
        {"successors": {"1": "1e-3", "0": "0.999"}}, {"successors": {"0": 0, "1": 1}}]}"#;
    assert_eq!(read(text), Ok(ordinary(&["0:999/1000 1:1/1000", "1:1"])));
}

#[test]
fn a_deadlock_that_moves_on_is_no_model() {
    let mut chain = ordinary(&["1:1", "1:1"]);
    chain.add_label(0, "deadlock");
    assert_eq!(
        chain.satisfies(&formula(r#""deadlock""#), &Stop::new()),
        Ok(false)
    );
}

#[test]
fn every_readable_format_gives_the_chain_back() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..20 {
        let denominator = [21, 10u128.pow(30)][seed as usize % 2];
        let chain = random_ordinary(&mut Rng::with_seed(seed), 12, denominator);
        let [json, others @ ..] = ["m.json", "m.drn", "m.tra"].map(|file| {
            let path = folder.path().join(file);
            let export = export_chain(&chain, &formula("x>0"), Format::from_path(&path).unwrap());
            export.unwrap().write(&path).unwrap();
            read_model(&path, &Stop::new()).unwrap()
        });
        assert_eq!(json, chain);
        assert_eq!(
            serde_json::from_value::<Chain>(serde_json::json!(chain)).unwrap(),
            chain
        );
        for (other, state) in others
            .iter()
            .flat_map(|other| std::iter::repeat(other).zip(0..12))
        {
            assert_eq!(other.initial(), chain.initial());
            assert_eq!(other.successors(state), chain.successors(state));
            assert_eq!(other.value("x", state), chain.value("x", state));
            assert!(
                chain
                    .labels(state)
                    .all(|label| other.labels(state).any(|own| own == label))
            );
        }
    }
}

#[test]
fn a_broken_row_is_explained_at_its_place() {
    let nearly = format!(r#"{{"0": "{}"}}"#, number("1") - number("1e-99"));
    let cases = [
        (
            r#"{"0": "0.5", "1": "0.4"}"#,
            "the probabilities sum to 0.9, not to exactly 1",
        ),
        (&nearly, "the probabilities sum to slightly less than 1"),
        (
            r#"{"0": "1e999"}"#,
            "the probabilities sum to far more than 1",
        ),
        ("{}", "there is no successor"),
        (
            r#"{"1": "1/2", "1": "1/2"}"#,
            "the successor 1 is given twice",
        ),
        (r#"{"1": "1", "01": "1"}"#, "the successor 1 is given twice"),
        (
            r#"{"0": "-1/2", "1": "3/2"}"#,
            "a probability cannot be negative",
        ),
        (r#"{"0": -1, "1": 2}"#, "a probability cannot be negative"),
        (
            r#"{"up": "1"}"#,
            "the successor \"up\" is no number of a state",
        ),
        (
            r#"{"99999999999999999999": "1"}"#,
            "the successor \"99999999999999999999\" is no",
        ),
        (r#"{"0": 0.5, "1": 0.5}"#, "a JSON number may be rounded"),
        (
            r#"{"0": "0,5", "1": "0,5"}"#,
            "expected a probability; write it with a decimal point",
        ),
        (r#"{"0": "1/0"}"#, "expected a probability: "),
        (r#"{"0": "1e-999999999"}"#, "expected a probability: "),
        (
            r#"{"0": null}"#,
            "invalid type: null, expected a probability",
        ),
        ("[0, 1]", "invalid type: sequence, expected successors"),
        (r#"{"0": "1"}, "label": []"#, "unknown field `label`"),
    ];
    for (row, cause) in cases {
        let model = format!(
            "{{\"initial\": 0, \"states\": [{{\"successors\": {{\"1\": \"1\"}}}},\n{{\"successors\": {row}}}\n]}}"
        );
        for text in [result(2, &model), model] {
            let message = read(&text).unwrap_err();
            assert!(message.starts_with("m.json:2:"), "{message}");
            assert!(
                message.contains(&format!(": in state 1, {cause}")),
                "{message}"
            );
        }
    }
}

#[test]
fn a_broken_model_is_explained() {
    let model = |states: &str| format!(r#"{{"initial": 0, "states": [{states}]}}"#);
    let (tossing, looping) = (
        r#"{"real": true, "left": 0, "right": 0}"#,
        r#"{"successors": {"0": "1"}}"#,
    );
    let cases = [
        (
            model(r#"{"successors": {"1": "1"}}"#),
            "state 0 has the successor 1, which does not exist",
        ),
        (
            model(r#"{"sucessors": {"0": "1"}}"#),
            "in state 0, unknown field `sucessors`",
        ),
        (
            model(&format!("{looping}, {{}}")),
            "in state 1, missing field `successors`",
        ),
        (
            model(&format!("{looping}, 7")),
            "in state 1, invalid type: integer `7`",
        ),
        (
            model(&format!("{looping}, {tossing}")),
            "state 1 has `real`, as in a simple chain, but state 0 has `successors`",
        ),
        (result(2, &model("")), "a chain needs at least one state"),
        (model(""), "the initial state 0 is not a real state"),
        (
            MODEL.replace("l\":0", "l\":2"),
            "the initial state 2 does not exist",
        ),
        (
            result(1, MODEL),
            "a result of version 1 holds a simple chain",
        ),
        (
            result(2, &model(tossing)),
            "a result of version 2 holds an ordinary chain",
        ),
        (result(2, "null"), "this result holds no model"),
        (
            result(3, MODEL),
            "this result has version 3, but this release reads versions up to 2",
        ),
    ];
    for (text, cause) in cases {
        let message = read(&text).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_reader_of_simple_chains_names_the_other_reader() {
    for text in [MODEL.into(), result(2, MODEL)] {
        let message = parse_json(&Source::new("m.json", text))
            .unwrap_err()
            .to_string();
        assert!(
            message.ends_with("is an ordinary chain, not a simple one; read it with `read_model`"),
            "{message}"
        );
    }
}
