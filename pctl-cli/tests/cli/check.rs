//! `pctl check`

use serde_json::json;

use crate::support::{Folder, Run};

/// What version 0.1 wrote. Every later release must read it.
const RESULT: &str = include_str!("fixtures/result-0.1.json");

fn check(arguments: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("m.json", RESULT);
    folder.pctl(&[&["check", "m.json"], arguments].concat())
}

#[test]
fn each_property_gets_a_verdict_and_its_probabilities() {
    let properties =
        "\"soon\": P>=1/4 [ X \"a\" ];\n\"a\" | P>1/2 [ F<=2 \"a\" ];\nP=? [ F<=2 \"a\" ]";
    let run = check(&["-e", properties]);
    run.exits(1)
        .prints("holds  \"soon\" (line 1)")
        .prints("FAILS  line 2");
    run.prints("probability 7/16 (~0.437500) in P>")
        .prints("(1 of 2 properties)");

    let result = check(&["-e", properties, "--json"]).exits(1).json();
    assert_eq!(result["status"], "fails");
    let first = &result["properties"][0];
    assert_eq!(
        (&first["name"], &first["holds"]),
        (&json!("soon"), &json!(true))
    );
    assert_eq!(first["probabilities"][0]["value"], "1/4");
    assert_eq!(result["properties"][1]["holds"], false);
    assert_eq!(result["queries"][0]["value"], "7/16");
    assert_eq!(result["queries"][0]["approximate"], 0.4375);
}

#[test]
fn a_query_alone_is_enough_and_takes_constants() {
    let run = check(&["-e", "const int k; P=? [ F<=k \"a\" ]", "--const", "k=3"]);
    run.exits(0).prints("probability 37/64");
}

#[test]
fn a_misspelt_label_is_pointed_out() {
    check(&["-e", "P>=1 [ G !\"b\" ]"])
        .exits(0)
        .says("false everywhere: b");
}

#[test]
fn a_query_past_the_limits_is_unknown() {
    let folder = Folder::new();
    folder.write("m.json", ORDINARY);
    let query = "P=? [ F<=1000000000 (up & X !up) ]";
    let run = folder.pctl(&["check", "m.json", "-e", query, "--timeout", "0.2", "--json"]);
    assert_eq!(run.exits(3).json()["status"], "unknown");
}

#[test]
fn a_billion_steps_get_nine_sure_digits() {
    let folder = Folder::new();
    let rare = ORDINARY.replace("999/1000", "0.999999999999");
    folder.write("m.json", rare.replace("1/1000", "1e-12"));
    let text = "P<=1e-3 [ F<=1000000000 !up ]; P=? [ G<=1000000000 up ]";
    (folder.pctl(&["check", "m.json", "-e", text]).exits(0))
        .prints("probability between 0.000999500166 and 0.000999500167\n")
        .prints("probability between 0.999000499833 and 0.999000499834\n");
    let result = folder.pctl(&["check", "m.json", "-e", text, "--json"]);
    let query = &result.exits(0).json()["queries"][0];
    assert_eq!(query["bounds"], json!(["0.999000499833", "0.999000499834"]));
    assert!((query["approximate"].as_f64().unwrap() - 0.9990004998333745).abs() < 1e-15);
    assert!(query["value"].is_null() && query["detail"].is_string());

    folder.write("m.json", ORDINARY);
    let run = folder.pctl(&["check", "m.json", "-e", "P=? [ G<=200000 up ]"]);
    run.exits(0)
        .prints("between 1.25211782e-87 and 1.25211783e-87");
    let run = folder.pctl(&["check", "m.json", "-e", "P=? [ G<=4000000000 up ]"]);
    run.exits(0).prints("probability between 0 and ");
}

#[test]
fn a_value_too_long_to_compute_gets_bounds() {
    let folder = Folder::new();
    let rest = format!("1{}7/3{}", "9".repeat(899), "0".repeat(900));
    folder.write(
        "m.tra",
        format!("3 5\n0 0 1e-900\n0 1 1/3\n0 2 {rest}\n1 1 1\n2 2 1\n"),
    );
    folder.write("m.lab", "0=\"init\" 1=\"a\"\n0: 0\n1: 1\n");
    let run = folder.shell("pctl check m.tra -e 'P=? [ F<=1000 a ]'");
    run.exits(0).prints("between 0.333333333 and 0.333333334");
    let result = folder
        .shell("pctl check m.tra -e 'P>0.3 [ F<=1000 a ]' --json")
        .exits(0)
        .json();
    let bounds = &result["properties"][0]["probabilities"][0]["bounds"];
    assert_eq!(*bounds, json!(["0.333333333", "0.333333334"]));
}

#[test]
fn a_long_fraction_comes_after_its_decimal() {
    check(&["-e", "P=? [ G<=50 !a ]"])
        .exits(0)
        .prints("probability ~5.663e-7, exactly 717897987691852588770249/");
}

#[test]
fn a_file_that_is_no_model_is_refused() {
    let folder = Folder::new();
    folder
        .pctl(&["solve", "-e", "false", "--output", "none.json"])
        .exits(1);
    folder.write("short.tra", "2 2\n0 1 2/3\n1 1 1\n");
    let check = |model| folder.pctl(&["check", model, "-e", "true"]);
    check("none.json").refuses("none.json");
    check("short.tra").refuses("2/3");
    check("missing.drn").refuses("missing.drn");
    check("model.png").refuses(".drn");
}

#[test]
fn arguments_in_the_wrong_place_get_advice() {
    let folder = Folder::new();
    folder.write("m.json", RESULT);
    folder
        .pctl(&["check", "s.pctl", "m.json"])
        .refuses("pctl check MODEL FILE");
    folder
        .pctl(&["check", "m.json", "P>0 [ F a ]"])
        .refuses("write -e before it");
}

const ORDINARY: &str = r#"{"initial": 0, "states": [
  {"labels": ["up"], "values": {"mode": 0}, "successors": {"0": "999/1000", "1": "1/1000"}},
  {"labels": [], "values": {"mode": 1}, "successors": {"1": "1"}}]}"#;

#[test]
fn an_ordinary_chain_is_read_alone_and_in_a_result_of_version_2() {
    let folder = Folder::new();
    let result =
        |version| format!(r#"{{"version": {version}, "status": "sat", "model": {ORDINARY}}}"#);
    let check = |text: &str| {
        folder.write("m.json", text);
        folder.pctl(&["check", "m.json", "-e", "up & P<=0.002 [ F<=2 mode=1 ]"])
    };
    for text in [ORDINARY, &result(2)] {
        check(text).exits(0).prints("probability 1999/1000000");
    }
    check(&result(3)).refuses("this result has version 3");
    check(&ORDINARY.replace("999/", "998/")).refuses("in state 0, the probabilities sum to 0.999");
}
