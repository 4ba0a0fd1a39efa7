//! A witness in parts, from the search to the files and back.

use serde_json::json;

use crate::support::Folder;

/// Subsystems with their own rates, whose product is far too large.
fn plant() -> Folder {
    let own = |n| {
        format!(
            "!on{n}; P>=1 [ G !on{n} => P={n}/81 [ X on{n} ] ]; P>=1 [ G on{n} => P=1-{n}/81 [ X on{n} ] ];\n"
        )
    };
    let folder = Folder::new();
    folder.write("plant.pctl", String::from_iter((1..=40).map(own)));
    folder
}

#[test]
fn solve_writes_the_parts_and_check_reads_them() {
    let folder = plant();
    let files = "-o w.json -o w.prism -o w.dot -o w.svg -o w.drn";
    let run = folder.shell(&format!("pctl solve plant.pctl --patience 0.02 {files}"));
    run.exits(3)
        .says("the product of 40 parts has more than the limit");
    assert!(
        run.stdout
            .starts_with("Consistent: a model in 40 independent parts"),
        "{run:?}"
    );
    assert_eq!(
        folder.files(),
        ["plant.pctl", "w.dot", "w.json", "w.prism", "w.svg"]
    );
    assert_eq!(folder.read("w.prism").matches("endmodule").count(), 40);
    assert_eq!(
        folder.read("w.dot").matches("subgraph cluster_").count(),
        40
    );
    assert!(folder.read("w.svg").contains(">part 39</text>"));

    let check = |formula: &str| folder.pctl(&["check", "w.json", "-e", formula]);
    folder
        .shell("pctl check w.json plant.pctl")
        .exits(0)
        .prints("(120 properties)");
    check("P=? [ X on1 & on2 ]").exits(0).prints("2/6561");
    let all = Vec::from_iter((1..=40).map(|n| format!("on{n}")));
    check(&format!("P<=0 [ F<=0 {} ]", all.join(" | "))).exits(0);
    check(&format!("P>=1 [ X {} ]", all.join(" & ")))
        .exits(1)
        .prints("FAILS");
    for open in [
        format!("P>0 [ X {} ]", all.join(" & ")),
        "P>0 [ X \"init\" ]".into(),
    ] {
        check(&open)
            .exits(3)
            .says("cannot check")
            .says("the product of 40 parts");
    }
}

#[test]
fn sanity_passes_with_parts_and_draws_them() {
    let folder = plant();
    let run = folder.shell("pctl sanity plant.pctl --patience 0.02 -o page.html");
    run.exits(0)
        .prints("Consistent: the 120 properties")
        .prints("a model in 40 independent parts");
    assert_eq!(folder.read("page.html").matches("<svg").count(), 40);
}

#[test]
fn a_damaged_witness_is_refused() {
    let folder = Folder::new();
    let part =
        |label| json!({"initial": 0, "states": [{"labels": [label], "successors": {"0": "1"}}]});
    for (parts, cause) in [
        (
            json!([part("a"), part("a")]),
            "parts 0 and 1 both have the name \"a\"",
        ),
        (json!([]), "at least one part"),
        (json!([part("a"), 7]), "a model: an object"),
    ] {
        folder.write(
            "w.json",
            json!({"status": "unknown", "witness": {"parts": parts}}).to_string(),
        );
        folder.pctl(&["check", "w.json", "-e", "a"]).refuses(cause);
    }
}

#[test]
fn a_repair_names_the_constant_of_a_step_bound() {
    let folder = Folder::new();
    let rules = "!lost; P>=1 [ G !lost => P>=0.01 [ X lost ] ];";
    folder.write(
        "a.pctl",
        format!("const FLIGHT = 100; {rules} \"risk\": P<=0.1 [ F<=FLIGHT lost ]"),
    );
    let words = "in place of 100 steps (FLIGHT): the longest bound that does";
    folder
        .shell("pctl sanity a.pctl -o page.html")
        .exits(1)
        .prints(words);
    assert!(folder.read("page.html").contains(words));
    assert_eq!(
        folder.shell("pctl sanity a.pctl --json").json()["conflicts"][0]["step_repairs"],
        json!([{
            "property": "risk", "steps": 100, "repaired": 10, "operator": "P<=0.1 [ F<=10 \"lost\" ]",
            "refuted": 11, "nearest": true, "expression": "FLIGHT", "constant": "FLIGHT",
        }])
    );
}
