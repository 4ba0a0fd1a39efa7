//! FRET's JSON exports in the place of a property file, and `--pctl-only`.

use serde_json::{Value, json};

use crate::support::{Folder, Run, pctl};

const TANK: &str = include_str!("../../../specs/examples/tank.json");
const PUMP_2: &str = "whenever running Pump shall immediately satisfy level >= min_level";

fn tank() -> Folder {
    let folder = Folder::new();
    folder.write("tank.json", TANK);
    folder
}

fn requirement(id: &str, component: &str, smv: &str) -> Value {
    let semantics = json!({"component_name": component, "ftInfAUExpanded": smv});
    json!({"reqid": id, "fulltext": format!("{component} shall <do> {smv}"), "semantics": semantics})
}

fn variable(name: &str, kind: &str, assignment: &str) -> Value {
    let role = if assignment.is_empty() {
        "Output"
    } else {
        "Internal"
    };
    json!({"component_name": "C", "variable_name": name, "dataType": kind, "idType": role, "assignment": assignment})
}

/// Runs a command on an export that is written on one line.
fn run(command: &str, export: Value, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("export.json", export.to_string());
    folder.pctl(&[&[command, "export.json", "--json"], flags].concat())
}

fn solve(formulas: &[&str], variables: &[Value]) -> Value {
    let requirements = Vec::from_iter(formulas.iter().map(|it| requirement(it, "C", it)));
    let export = json!({"requirements": requirements, "variables": variables});
    run("solve", export, &[]).warned_json()
}

fn names(list: &Value) -> Vec<&str> {
    let items = list.as_array().unwrap().iter();
    items.map(|it| it["name"].as_str().unwrap()).collect()
}

#[test]
fn each_component_has_its_result_and_the_top_speaks_of_all() {
    let folder = tank();
    let run = folder.shell("pctl sanity tank.json --no-inputs --json -o report.html");
    let result = run.exits(1).warned_json();
    assert_eq!(names(&result["components"]), ["Pump", "Alarm"]);
    let top = ["status", "consistent", "complete", "conflict", "witness"].map(|it| &result[it]);
    let conflict = ["PUMP-1", "PUMP-2", "PUMP-3"];
    assert_eq!(json!(top), json!(["unsat", false, false, conflict, null]));
    assert_eq!(result["conflicts"][0]["english"][1], PUMP_2);
    assert_eq!(
        result["skipped"][0]["english"],
        "Alarm shall be loud enough"
    );
    let line = result["skipped"][0]["line"].as_u64().unwrap() as usize;
    assert!(TANK.lines().nth(line - 1).unwrap().contains("loud enough"));
    let [pump, alarm] = [0, 1].map(|index| &result["components"][index]);
    assert_eq!(
        json!([pump["complete"], alarm["complete"]]),
        json!([true, false])
    );
    assert!(alarm["witness"]["parts"][0].is_object());

    let page = folder.read("report.html");
    assert!(page.contains(&PUMP_2.replace('>', "&gt;")) && !page.contains("fulltext"));
    for link in page.split("href=\"#").skip(1) {
        let target = format!("id=\"{}\"", link.split('"').next().unwrap());
        assert_eq!(page.matches(&target).count(), 1, "{target}");
    }
    let piped = folder.shell("pctl sanity - --no-inputs --fail-on skipped < tank.json");
    piped
        .exits(1)
        .prints(PUMP_2)
        .says("\"PUMP-1\": this property and 2 more");
    assert!(
        piped
            .stdout
            .starts_with("Contradictory: no model exists for 1 of 2 components (Pump); 1 req")
    );
}

#[test]
fn one_component_can_be_named() {
    let folder = tank();
    let alarm = folder.pctl(&["solve", "tank.json", "--component", "Alarm", "--json"]);
    assert!(alarm.exits(0).json()["components"].is_null());
    (folder.pctl(&["solve", "tank.json", "--component", "alram"])).refuses("did you mean `Alarm`?");
    pctl(&["solve", "-e", "a", "--component", "A"]).refuses("only an export of FRET");
    (folder.pctl(&["encode", "tank.json", "-b", "2"])).refuses("--component: Pump, Alarm");
    let script = folder.pctl(&["encode", "tank.json", "-b", "2", "--component", "Alarm"]);
    script
        .exits(0)
        .prints("(check-sat)")
        .prints(";   \"ALARM-3\"");
    (folder.pctl(&["solve", "tank.json", "--strict"])).refuses("\"ALARM-3\" would be skipped");
}

#[test]
fn certificates_models_ranges_and_checks_cover_all_components() {
    let folder = tank();
    (folder.shell("pctl solve tank.json --certificate proof.json -o model.drn")).exits(1);
    assert_eq!(
        folder.files(),
        ["model.2-Alarm.drn", "proof.json", "tank.json"]
    );
    (folder.shell("pctl verify proof.json tank.json").exits(0)).prints("component Pump has no");
    (folder.shell("pctl verify proof.json tank.json --component Alarm")).exits(1);
    (folder.shell("pctl verify proof.json tank.json --const min_level=0")).exits(1);
    (folder
        .shell("pctl check model.2-Alarm.drn tank.json --component Alarm")
        .exits(0))
    .prints("Alarm shall until leak");

    let export = json!([
        requirement("a", "A", "(G on)"),
        requirement("b", "B", "(F (! on))")
    ]);
    folder.write("two.json", export.to_string());
    (folder.shell("pctl solve two.json --component A -o on.json")).exits(0);
    let checked = folder
        .shell("pctl check on.json two.json --json")
        .exits(1)
        .json();
    let holds = [
        &checked,
        &checked["components"][0],
        &checked["components"][1],
    ]
    .map(|it| &it["holds"]);
    assert_eq!(json!(holds), json!([false, true, false]));
    let ranges = run("range", export, &["-q", "P=? [ G on ]"])
        .exits(0)
        .json();
    let [a, b] = [0, 1].map(|index| &ranges["components"][index]["queries"][0]);
    assert_eq!(
        json!([a["at_least"], b["at_most"], ranges["complete"]]),
        json!(["1", "0", true])
    );
}

#[test]
fn the_witness_of_all_components_needs_disjoint_names() {
    let parts = |other| {
        let export = json!([requirement("a", "A", "(G x)"), requirement("b", "B", other)]);
        let result = run("solve", export, &[]).exits(0).json();
        result["witness"]["parts"].as_array().map(Vec::len)
    };
    assert_eq!([parts("(G (! y))"), parts("(G (! x))")], [Some(2), None]);
}

#[test]
fn types_and_assignments_count() {
    let between = "((x > 0) & (x < 1))";
    for (formula, kind, status) in [
        (between, "integer", "unsat"),
        (between, "single", "sat"),
        ("(x < 0)", "double", "sat"),
        ("(x < 0)", "integer", "sat"),
        ("(F (x < 0))", "unsigned integer", "unsat"),
        ("x", "boolean", "sat"),
    ] {
        let result = solve(&[formula], &[variable("x", kind, "")]);
        let found = json!([result["status"], result["complete"], result["integers"]]);
        assert_eq!(found, json!([status, true, null]), "{formula} with {kind}");
    }
    let with = |assignment| {
        let variables = [
            variable("hot", "boolean", assignment),
            variable("max", "integer", "2 * 5"),
        ];
        let result = solve(&["hot", "(t < 3)"], &variables);
        json!([result["consistent"], result["complete"]])
    };
    assert_eq!(with("t > max and not (t = 20)"), json!([false, true]));
    assert_eq!(with("if t <> 7 then false else true"), json!([false, true]));
    assert_eq!(with("t < max"), json!([true, true]));
    for left_free in [
        "false -> pre hot",
        "t / 2 > 4",
        "not hot",
        "3",
        "true; false",
    ] {
        assert_eq!(with(left_free), json!([true, false]), "{left_free}");
    }
}

#[test]
fn formulas_are_read_as_smv_reads_them() {
    for (formulas, status) in [
        (&["G a -> b", "a & !b"][..], "sat"),
        (&["X a & !a"], "sat"),
        (&["(a V b)", "(! b)"], "unsat"),
        (&["(a V b)", "(a & (X (! b)))"], "sat"),
        (&["(F[0,2] a)", "(G[0,2] (a -> FALSE))"], "unsat"),
        (&["(LAST V a)", "(F (! a))"], "unsat"),
        (&["(P & (R V (rate > 1)))", "(rate_ < 1)"], "sat"),
        (&["(R V (rate > 1))", "(rate < 1)"], "unsat"),
    ] {
        let result = solve(formulas, &[]);
        assert_eq!(
            json!([result["status"], result["skipped"]]),
            json!([status, []]),
            "{formulas:?}"
        );
    }
}

#[test]
fn what_cannot_be_read_is_skipped_and_injects_nothing() {
    let deep = format!("{}a{}", "(".repeat(20_000), ")".repeat(20_000));
    let bad = [
        "a ]; false; P>=1 [ a",
        "a ]) & (P>=1 [ FALSE",
        "a // ",
        "a &",
        "(n & a)",
        "Under construction.",
        &deep,
    ];
    let result = solve(
        &[&["(G a)"], &bad[..]].concat(),
        &[variable("n", "integer", "")],
    );
    assert_eq!(
        json!([result["status"], result["complete"]]),
        json!(["sat", false])
    );
    assert_eq!(names(&result["skipped"]), bad.map(str::trim));

    // The formula in SMV lacks the probability.
    let mut probable = requirement("p", "Other", "FALSE");
    probable["semantics"]["probability"] = "bound".into();
    let run_with = |first| run("sanity", json!([first, probable]), &[]);
    let result = run_with(requirement("a", "C", "a")).exits(0).json();
    assert_eq!(names(&result["components"][1]["skipped"]), ["p"]);
    run_with(json!({"reqid": "a"})).refuses("no requirement is left");
}

#[test]
fn ids_may_be_anything() {
    let odd = "x\": false; \"\u{1b}\n<b>";
    let formulas = [("", "a"), (odd, "a -> b"), (odd, "b -> c"), ("init", "!c")];
    let export = formulas.map(|(id, formula)| requirement(id, "C", formula));
    let folder = Folder::new();
    folder.write("ids.json", json!(export).to_string());
    let result = folder
        .shell("pctl sanity ids.json --json -o ids.html")
        .exits(1)
        .json();
    assert_eq!(
        result["conflict"],
        json!(["#1", odd, format!("{odd} #3"), "init"])
    );
    let text = folder.shell("pctl sanity ids.json").stdout;
    assert!(!text.contains('\u{1b}') && !folder.read("ids.html").contains("<b>"));
}

#[test]
fn a_damaged_export_is_refused_at_its_place() {
    for (text, cause) in [
        (
            "[\n {\"reqid\": \"a\"",
            "bad.json:2:15: the JSON is cut short",
        ),
        (
            "[\n {\"reqid\" \"a\"}]",
            "bad.json:2:11: the JSON is damaged: expected `:`",
        ),
        ("[{},\n 7]", "bad.json:2:2: expected a requirement of FRET"),
        ("{\"requirements\": {}}", "bad.json:1:18: expected a list"),
        ("{\"requirements\": []}", "the export holds no requirement"),
        ("{\"states\": []}", "checked with `pctl check MODEL FILE`"),
    ] {
        let folder = Folder::new();
        folder.write("bad.json", text);
        folder.pctl(&["solve", "bad.json"]).refuses(cause);
    }
}

#[test]
fn benchmarks_have_a_member_for_each_component() {
    let folder = tank();
    (folder.shell("pctl bench tank.json --out all.csv")).exits(0);
    assert!(folder.read("all.csv").contains("tank.json#Alarm"));
    folder.write(
        "index.tsv",
        "file\tcomponent\texpected\ntank.json\tPump\tunsat\ntank.json\tAlarm\tsat\n",
    );
    (folder.shell("pctl bench index.tsv --out index.csv")).exits(0);
    folder.write("vague.tsv", "file\texpected\ntank.json\tunsat\n");
    (folder.shell("pctl bench vague.tsv --out vague.csv")).refuses("a column `component`");
}

#[test]
fn the_papers_encodings_read_pctl_only() {
    let folder = Folder::new();
    folder.write("ltl.pctl", "P>=1 [ G !a ];\n\"often\": P>0.5 [ G F a ];\n");
    for flags in ["--pctl-only", "--encoding paper --backend z3"] {
        let result = folder
            .shell(&format!("pctl solve ltl.pctl --json {flags}"))
            .exits(0)
            .json();
        assert_eq!(
            (names(&result["skipped"]), &result["complete"]),
            (vec!["often"], &json!(false))
        );
    }
    (folder.shell("pctl encode ltl.pctl -b 1").exits(0)).prints(";   \"often\" (line 2)");
    folder.write("index.tsv", "file\texpected\nltl.pctl\tunsat\n");
    for command in [
        "bench index.tsv --encoding paper --backend z3 --bound 2 --out runs.csv",
        "export index.tsv --format smtlib --out set",
    ] {
        (folder.shell(&format!("pctl {command}")).exits(0)).says("read as PCTL: line 2: skipped");
    }
}

#[test]
fn the_past_is_read_and_a_scope_that_does_not_bound_it_gets_a_warning() {
    let clash = ["G (preBool(FALSE, a) -> b)", "a & X !b"];
    assert_eq!(solve(&clash, &[])["status"], "unsat");
    let numbers = solve(&["a", "G (preInt(0, n) < n)"], &[]);
    let reason = numbers["skipped"][0]["reason"].as_str().unwrap();
    assert!(reason.contains("`preInt` relates numbers"), "{reason}");
    for (scope, warnings) in [("null", 0), ("in", 1)] {
        let mut only = requirement("R", "C", "G (m -> persisted(2, a))");
        only["semantics"]["scope"] = json!({"type": scope});
        let result = run("solve", json!([only]), &[]).warned_json();
        let told = result["warnings"].to_string();
        assert_eq!(told.matches("start of the scope").count(), warnings);
    }
}

#[test]
fn a_check_past_a_limit_names_the_property() {
    let folder = Folder::new();
    let row = Value::from_iter((0..50).map(|to| (to.to_string(), "1/50")));
    let state = |at| json!({"labels": [if at < 25 { "a" } else { "b" }], "successors": row});
    let chain = json!({"initial": 0, "states": Value::from_iter((0..50).map(state))});
    folder.write("dense.json", chain.to_string());
    let text = r#"P>0 [ G F b ]; "late": P>0 [ F occurred(30, 30, a) ]"#;
    let run = folder.pctl(&["check", "dense.json", "-e", text]);
    run.exits(3).says("cannot check `late` (line 1)");
}
