//! `--inputs`, `--assume` and `--no-inputs`, and what becomes of a model with inputs.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Folder, Run};

const JUDGE: &str = include_str!("inputs_judge.py");

/// It has a conflict exactly if both inputs can come at once.
const BRAKE: &str = r#"
"stop":  P>=1 [ G walker => P>=1 [ X brake ] ];
"go":    P>=1 [ G kick => P>=1 [ X !brake ] ];
"apart": P>=1 [ G !(walker & kick) ];
"#;

/// Runs a command on `spec.pctl`. The flags are separated by spaces.
fn run(folder: &Folder, command: &str, flags: &str) -> Run {
    let words = command.split(' ').chain(["spec.pctl"]);
    folder.pctl(&words.chain(flags.split_whitespace()).collect_vec())
}

fn with(specification: &str) -> Folder {
    let folder = Folder::new();
    folder.write("spec.pctl", specification);
    folder
}

/// So many requests, each granted a step later, and the flag that makes them inputs.
fn arbiters(count: usize) -> (Folder, String) {
    let rule =
        |i| format!("P>=1 [ G r{i} => P>=1 [ X g{i} ] ];\nP>=1 [ G !r{i} => P>=1 [ X !g{i} ] ];\n");
    let inputs = (0..count).map(|i| format!("r{i}")).join(",");
    (
        with(&(0..count).map(rule).join("")),
        format!("--inputs {inputs}"),
    )
}

#[test]
fn the_first_line_names_the_inputs_and_the_assumptions() {
    let folder = with(BRAKE);
    let (free, bound) = (
        "--inputs walker,kick",
        "--inputs walker --inputs kick --assume apart",
    );
    let can = "a system can meet the 2 properties whatever the 2 inputs do within 1 assumption.\n";
    let cannot = "no system can meet the 3 properties for all that the 2 inputs can do.\n";
    for (command, flags, exit, start) in [
        ("sanity", bound, 0, format!("Consistent: {can}")),
        ("solve", bound, 0, format!("Satisfiable: {can}")),
        ("sanity", free, 1, format!("Contradictory: {cannot}")),
        ("solve", free, 1, format!("Unsatisfiable: {cannot}")),
    ] {
        let run = run(&folder, command, flags);
        assert!(run.exits(exit).stdout.starts_with(&start), "{run:#?}");
        for word in ["mallest", "laziest", "toss"] {
            assert!(!run.stdout.contains(word), "{run:#?}");
        }
    }
    run(&folder, "solve", &format!("{bound} --chain simple"))
        .exits(0)
        .says("an ordinary chain");
    let table = run(&folder, "solve", bound).stdout;
    assert_eq!(table.matches("(initial)").count(), 3, "{table}");

    folder.write("spec.pctl", format!("{BRAKE}P=? [ F brake ];"));
    let ranges = run(&folder, "range", bound);
    ranges
        .exits(0)
        .prints("whatever the 2 inputs do within 1 assumption");
    run(&folder, "range", free)
        .exits(1)
        .prints("for all that the 2 inputs can do");
}

#[test]
fn results_list_the_inputs_and_have_no_witness() {
    let folder = with(&format!("{BRAKE}P=? [ F brake ];"));
    for command in ["solve", "sanity", "range"] {
        let result = run(&folder, command, "--inputs walker,kick --assume 4 --json")
            .exits(0)
            .warned_json();
        let keys = ["inputs", "assumed", "witness", "consistent"].map(|it| &result[it]);
        assert_eq!(
            json!(keys),
            json!([["kick", "walker"], ["apart"], null, true])
        );
        assert_eq!(result["controller"].is_object(), command != "range");
        let plain = run(&folder, command, "--json").exits(0).json();
        assert!(
            ["inputs", "assumed", "controller"]
                .iter()
                .all(|it| plain.get(it).is_none())
        );
    }
}

#[test]
fn a_certificate_holds_only_with_its_inputs() {
    let folder = with(BRAKE);
    run(
        &folder,
        "solve",
        "--inputs walker,kick --certificate proof.json",
    )
    .exits(1);
    let verify = |flags| run(&folder, "verify proof.json", flags);
    verify("--inputs walker,kick")
        .exits(0)
        .prints("Valid: with 2 inputs, no system can meet");
    verify("").exits(1).prints("see --inputs");
    verify("--inputs walker,kick --assume apart").exits(1);
}

#[test]
fn bad_flags_are_refused_with_the_cause() {
    let folder = with(BRAKE);
    for (command, flags, cause) in [
        ("solve", "--inputs walkr", "did you mean `walker`?"),
        (
            "solve",
            "--inputs kick --assume appart",
            "did you mean `apart`?",
        ),
        ("solve", "--assume apart", "--assume needs --inputs"),
        (
            "solve",
            "--inputs walker --assume stop",
            "`brake`, which is no input",
        ),
        ("solve", "--inputs kick --no-inputs", "cannot be used with"),
        ("range", "--assume apart --no-inputs", "cannot be used with"),
        (
            "sanity",
            "--inputs kick --expect-at-least 2",
            "not known with inputs",
        ),
        ("encode", "--bound 2 --inputs kick", "unexpected argument"),
        ("check model.json", "--inputs kick", "unexpected argument"),
    ] {
        run(&folder, command, flags).refuses(cause);
    }
}

#[test]
fn a_model_is_checked_in_all_its_initial_states() {
    let (folder, inputs) = arbiters(2);
    // Under a bound of 1 the result has only a controller.
    for bound in [64, 1] {
        let flags =
            format!("{inputs} --bound {bound} -o m.json -o m.drn -o m.tra -o m.svg -o m.dot");
        run(&folder, "solve", &flags).exits(0);
        let result: Value = serde_json::from_str(&folder.read("m.json")).unwrap();
        assert_eq!(result["model"].is_object(), bound == 64);
        assert_eq!(folder.read("m.dot").matches("start ->").count(), 4);
        for model in ["m.json", "m.drn", "m.tra"] {
            let checked = run(&folder, &format!("check {model}"), "--json")
                .exits(0)
                .json();
            assert_eq!(checked["initial_states"], 4);
            for in_one_only in ["r0", "!r0"] {
                folder.pctl(&["check", model, "-e", in_one_only]).exits(1);
            }
        }
    }
}

#[test]
fn what_is_too_large_to_read_or_to_list_takes_one_line() {
    let (folder, inputs) = arbiters(3);
    let solved = run(&folder, "sanity", &format!("{inputs} -o report.html"));
    solved
        .exits(0)
        .prints("Model: 64 states (8 initial), too large to show");
    let page = folder.read("report.html");
    assert!(
        !solved.stdout.contains("->")
            && page.contains("Model: 64 states")
            && !page.contains("<svg")
    );

    let (folder, inputs) = arbiters(20);
    let solved = run(
        &folder,
        "solve",
        &format!("{inputs} -o c.json -o c.prism -o c.drn -o c.svg"),
    );
    solved
        .exits(0)
        .prints("Controller: 20 inputs and ")
        .says("c.drn")
        .says("a .prism file holds it");
    assert_eq!(folder.files(), ["c.json", "c.prism", "spec.pctl"]);
    run(&folder, "check c.json", "")
        .exits(3)
        .says("too many states or transitions to list");
}

#[test]
fn the_input_variables_of_an_export_are_inputs_unless_a_flag_says_no() {
    let requirement = |id, smv| json!({"reqid": id, "fulltext": id, "semantics": {"component_name": "C", "ftInfAUExpanded": smv}});
    let input = json!({"component_name": "C", "variable_name": "a", "dataType": "boolean", "idType": "Input"});
    let export = json!({"requirements": [requirement("R", "(G (! a))")], "variables": [input]});
    let folder = Folder::new();
    folder.write("export.json", export.to_string());
    let pctl = |words: &str| folder.pctl(&words.split(' ').collect_vec());
    pctl("sanity export.json")
        .exits(1)
        .prints("for all that the input can do");
    pctl("sanity export.json --no-inputs --expect-at-least 1").exits(0);
    pctl("sanity export.json --expect-at-least 1").refuses("see --no-inputs");
    pctl("encode export.json --bound 1").exits(0);

    folder.write(
        "tank.json",
        include_str!("../../../specs/examples/tank.json"),
    );
    pctl("sanity tank.json")
        .exits(1)
        .prints("1 of 2 components (Pump), given ");
    let result = pctl("solve tank.json --json").json();
    assert!(
        result["inputs"]
            .as_array()
            .unwrap()
            .contains(&"leak".into())
    );
}

/// In the listed model and in the controller, Storm finds that each line of `specification` holds in
/// all initial states. Each of the `moves` starts a run, and can follow every state with `when`.
fn storm_accepts(specification: &str, flags: &str, moves: &[(&str, &str)]) {
    let folder = with(specification);
    let lines = specification
        .lines()
        .map(|it| it.trim().trim_end_matches(';'));
    let mut questions = lines.map(|it| (it.to_string(), "all")).collect_vec();
    for (when, valuation) in moves {
        questions.push((
            format!("P>=1 [ G (!({when}) | P>0 [ X ({valuation}) ]) ]"),
            "all",
        ));
        questions.push((format!("P>0 [ F<=0 ({valuation}) ]"), "some"));
    }
    for (bound, form) in [(64, "Model: "), (1, "Controller: ")] {
        let flags = format!("{flags} --bound {bound} -o m.prism");
        run(&folder, "solve", &flags).exits(0).prints(form);
        let mut storm = folder.command("python3");
        storm
            .args(["-c", JUDGE, "m.prism"])
            .args(questions.iter().map(|it| &it.0));
        let judged = Run::from(
            storm
                .output()
                .expect("python3 is missing; run scripts/test"),
        );
        let answers = judged
            .exits(0)
            .stdout
            .lines()
            .filter_map(|it| it.strip_prefix("holds in "));
        let expected = questions.iter().map(|it| it.1).collect_vec();
        assert_eq!(
            answers.collect_vec(),
            expected,
            "{questions:#?}\n{}",
            folder.read("m.prism")
        );
    }
}

#[test]
fn storm_accepts_systems_with_boolean_inputs() {
    let moves = ["a & b", "a & !b", "!a & b", "!a & !b"].map(|it| ("true", it));
    let safe = "P>=1 [ G (!a | P>=1 [ X y ]) ];
                P>=1 [ G (!(y & b) | z) ];
                P>=1 [ G (b | !z) ];
                P>=1 [ G P>=1 [ F !y ] ];";
    storm_accepts(safe, "--inputs a,b", &moves);
    let assumed = "P>=1 [ G (!a | P>=1 [ X !a ]) ];
                   P>=1 [ G !(a & b) ];
                   P>=1 [ G (!a | (y & P>=1 [ X !y ])) ];
                   P>=1 [ G (!b | !y) ];";
    let moves = [("!a", "a & !b"), ("true", "!a & b"), ("true", "!a & !b")];
    storm_accepts(assumed, "--inputs a,b --assume 1,2", &moves);
}

#[test]
fn storm_accepts_systems_with_numbers() {
    let specification = "P>=1 [ G (n>=0 & n<=9) ];
                         P>=1 [ G (!(n>5 & t>=0.5) | P>=1 [ X out=2 ]) ];
                         P>=1 [ G (t>=0.5 | P>=1 [ X out<0 ]) ];";
    let moves = [
        "n>5 & t>=0.5",
        "n>5 & t<0.5",
        "n<=5 & t>=0.5",
        "n<=5 & t<0.5",
    ];
    storm_accepts(
        specification,
        "--inputs n,t --assume 1",
        &moves.map(|it| ("true", it)),
    );
}

#[test]
fn storm_accepts_systems_with_probabilities() {
    let specification = "P>=1 [ G P<=0.1 [ X fault ] ];
                         P>=1 [ G (!fault | P>=0.9 [ X alarm ]) ];
                         P>=1 [ G (fault | P<=0.2 [ X alarm ]) ];
                         P>=1 [ G P>=0.05 [ X fault ] ];";
    let moves = [("true", "fault"), ("true", "!fault")];
    storm_accepts(specification, "--inputs fault --assume 1,4", &moves);

    let rare =
        with("P>=1 [ G P>=0.5 [ X fault ] ];\nP>=1 [ G fault => stop ];\nP<=0.1 [ X stop ];");
    let refuted = run(&rare, "solve", "--inputs fault --assume 1");
    refuted
        .exits(1)
        .prints("This result assumes the stated probabilities of the inputs.");
}
