//! Small files as PRISM, Storm and FRET write them, each with its right answer.

use serde_json::{Value, json};

use crate::support::{Folder, Run, repository};

fn folder() -> Folder {
    let folder = Folder::new();
    let files = repository().join("pctl-cli/tests/cli/fixtures/files");
    for file in files.read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), folder.path(file.file_name().to_str().unwrap())).unwrap();
    }
    folder
}

fn run(arguments: &str) -> Run {
    folder().shell(&format!("pctl {arguments}"))
}

#[track_caller]
fn result(arguments: &str, exit: i32) -> Value {
    run(&format!("{arguments} --json"))
        .exits(exit)
        .warned_json()
}

#[track_caller]
fn assert_value(arguments: &str, value: &str) -> Value {
    let result = result(arguments, 0);
    assert_eq!(result["queries"][0]["value"], value, "{arguments}");
    result
}

#[track_caller]
fn assert_warns(result: &Value, text: &str) {
    assert!(result["warnings"].to_string().contains(text), "{result:#}");
}

#[test]
fn expressions_are_evaluated_from_the_values() {
    let spill = result("check tank.tra tank.props", 1);
    assert_eq!(spill["properties"][0]["probabilities"][0]["value"], "1/4");
    assert_eq!(spill["warnings"], json!([]));
    assert_value("check tank.tra tank_ratio.props", "1/4");
}

#[test]
fn storms_labels_stand_in_for_missing_values() {
    assert_value("check expr_label_cmp.drn -e 'P=? [ F lvl>cap ]'", "1/4");
    assert_value("check expr_label_cmp.drn -e 'P=? [ F cap<lvl ]'", "1/4");
    assert_value("check expr_label_cmp.drn -e 'P=? [ G lvl<=cap ]'", "3/4");
    let quoted = r#"check expr_label_bare.drn -e 'P=? [ F "(lvl != cap)" ]'"#;
    assert_value(quoted, "1/4");
    assert_value("check expr_label.drn -e 'P=? [ F lvl=4 & pump=0 ]'", "1/4");
}

#[test]
fn what_the_files_do_not_tell_is_refused_with_advice() {
    run("check expr_label.drn -e 'P=? [ F lvl=4 ]'").refuses("--buildstateval");
    run("check expr_label_cmp.drn -e 'P=? [ F lvl>=cap ]'").refuses("--buildstateval");
    run(r#"check expr_label.drn -e 'P<=0 [ F "jam" ]'"#).refuses("has no label \"jam\"");
    run("check sink.tra -e 'P<=0 [ F lvl>cap ]'").refuses("no .sta file");
    run("check tank.tra -e 'P<=0 [ F lvl>MAX ]'").refuses("--const MAX=VALUE");
    run("check tank.tra -e 'P<=0 [ F cap/lvl>9 ]'").refuses("in state 0, division by zero");
    assert_value("check tank.tra -e 'P=? [ F lvl>0 & cap/lvl>1 ]'", "3/4");
}

#[test]
fn a_boolean_that_storm_leaves_nameless_needs_declarations() {
    let check = "check always_true.drn -e 'P>=1 [ G ok ]'";
    run(check).refuses("Storm leaves out the name of a Boolean");
    let with = |initial| {
        let model = format!("dtmc module m ok : bool init {initial}; s : [0..2]; endmodule");
        let folder = folder();
        folder.write("m.pm", model);
        folder.shell(&format!("pctl {check} -d m.pm"))
    };
    with(true).exits(0).prints("holds");
    with(false).refuses("`ok`");
}

#[test]
fn a_row_that_misses_one_by_rounding_is_rescaled() {
    let check = r#"check noise.tra -e 'P=? [ F "jam" ]'"#;
    let noise = result(check, 0);
    let value = noise["queries"][0]["approximate"].as_f64().unwrap();
    assert!((value - 0.07).abs() < 1e-15, "{value}");
    assert_warns(&noise, "rescaled");
    run(&format!("{check} --strict")).refuses("look rounded");
}

#[test]
fn a_state_with_no_row_loops() {
    let sink = assert_value(r#"check sink.tra -e 'P=? [ F "jam" ]'"#, "1/4");
    assert_warns(&sink, "no transition leaves states 1, 2");
}

#[test]
fn a_property_must_hold_in_every_initial_state() {
    run(r#"check twoinit.tra -e 'P<=0 [ F "jam" ]'"#)
        .exits(1)
        .prints("in the initial state 1");
}

#[test]
fn filters_leave_out_unreachable_states_and_say_so() {
    let result = result(r#"check unreach.tra -e 'filter(forall, !"jam")'"#, 0);
    assert_warns(&result, "unreachable states of unreach.tra: 2 of 3");
}

#[test]
fn storms_step_bounds_are_read() {
    assert_value("check tank.tra steps.props", "1/4");
}

#[test]
fn what_is_outside_pctl_is_skipped() {
    run("check tank.tra conditional.props").refuses("skipped: conditional probabilities");
    let solved = result("solve smin.props", 0);
    assert_eq!(solved["skipped"][0]["name"], "M");
    assert_eq!(solved["model"]["states"][0]["values"], json!({"up": 0}));
    assert_warns(&solved, "steady-state");
}

#[test]
fn a_conflict_between_pmin_and_pmax_comes_with_a_warning() {
    let report = result("sanity mdp_minmax.props", 1);
    assert_warns(&report, "`Pmin` and `Pmax` differ on an MDP");
}

#[test]
fn a_response_in_ltl_is_read() {
    run("sanity response.props --strict")
        .exits(0)
        .prints(r#""req" => P>=1 [ F "ack" ]"#);
}

#[test]
fn declarations_keep_the_colours_apart() {
    let free = result("solve labels_in_model.props", 0);
    assert_eq!(free["size"], 1);
    let caveat = "This model rests on undeclared labels (red, green, blue); see --declarations.";
    assert_eq!(free["caveat"], caveat);

    let solved = result("solve labels_in_model.props --declarations lights.prism", 0);
    assert_eq!((&solved["size"], solved.get("caveat")), (&json!(4), None));
    let states = solved["model"]["states"].as_array().unwrap();
    assert_eq!(states[0]["values"]["colour"], 0);
    for state in states.iter().filter(|state| state["real"] == true) {
        let colours = [json!([]), json!(["red"]), json!(["green"]), json!(["blue"])];
        let colour = state["values"]["colour"].as_u64().unwrap();
        assert_eq!(state["labels"], colours[colour as usize]);
    }
}

#[test]
fn a_variable_that_meets_a_decimal_is_real() {
    let between = result("solve -e 't>0.0 & t<1.0'", 0);
    assert_eq!(between["model"]["states"][0]["reals"]["t"], "1/10");
    assert_eq!(result("solve -e 't>90.5 & t<40.5'", 1)["status"], "unsat");
}
