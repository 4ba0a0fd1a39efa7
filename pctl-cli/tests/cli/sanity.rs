//! `pctl sanity`. The examples in `docs/repair.md` cover its words.

use serde_json::json;

use crate::support::{Folder, QUARTER, pctl};

const CONFLICT: &str = r#""answer": P>=1 [ G "r" => P>=1 [ F "g" ] ];
    "calm": !"x";
    P>0 [ F "r" ];
    "never": P>=1 [ G !"g" ]"#;

#[test]
fn the_findings_stand_beside_the_keys_of_solve() {
    let folder = Folder::new();
    let response = r#""answer": P>=1 [ G "r" => P>=1 [ F "g" ] ]; R=? [ F "g" ]"#;
    let result = folder
        .pctl(&["sanity", "-e", response, "--json", "-o", "m.svg"])
        .exits(0)
        .json();
    assert_eq!(
        (&result["status"], &result["size"]),
        (&json!("sat"), &json!(1))
    );
    assert_eq!(result["never_true"], json!(["r", "g"]));
    assert_eq!(result["never_triggered"].as_array().unwrap().len(), 1);
    assert_eq!(result["skipped"].as_array().unwrap().len(), 1);
    assert!(folder.read("m.svg").contains("<svg"));
}

#[test]
fn a_conflict_names_its_properties_only() {
    let run = pctl(&["sanity", "-e", CONFLICT]);
    run.exits(1)
        .prints("\"answer\" (line 1)")
        .prints("line 3")
        .prints("\"never\" (line 4)");
    assert!(!run.stdout.contains("calm"));
}

#[test]
fn an_expectation_passes_only_when_it_is_proved() {
    let expect = |formula, least, bound| {
        pctl(&[
            "sanity",
            "-e",
            formula,
            "--expect-at-least",
            least,
            "--bound",
            bound,
        ])
    };
    expect(QUARTER, "3", "4")
        .exits(0)
        .prints("no model is smaller");
    expect(QUARTER, "4", "4").exits(1).prints("FAILED");
    expect(QUARTER, "3", "2").exits(0);
    expect(QUARTER, "4", "2").refuses("--bound of 3 or more");
    expect(QUARTER, "2", "2").exits(0);
    // Having no model at all is no way to pass.
    expect(CONFLICT, "3", "2").exits(1);

    let result = pctl(&[
        "sanity",
        "-e",
        QUARTER,
        "--expect-at-least",
        "4",
        "-b",
        "4",
        "--json",
    ])
    .json();
    assert_eq!(result["expectation"], json!({"at_least": 4, "met": false}));
}

const RISK: &str = r#""fault": P>=0.01 [ X fault ];
"crash": P>=1 [ G fault => P>=0.05 [ X crash ] ];
"idle":  P>0 [ F idle ];
"risk":  P<=1e-4 [ F crash ];
"#;

#[test]
fn each_conflict_has_its_own_margin() {
    let text = format!("{RISK}\"up\": P>=0.7 [ X up ]; \"down\": P>=0.4 [ X !up ];");
    pctl(&["sanity", "-e", &text])
        .exits(1)
        .prints(
            r#""fault" and "crash" force a probability of at least 0.0005; "risk" allows 0.0001."#,
        )
        .prints(r#""up" forces a probability of at most 0.3; "down" demands 0.4."#)
        .prints("These properties conflict too")
        .prints("The one other property is consistent.");
}

#[test]
fn the_page_marks_a_conflict_and_draws_its_repair() {
    let folder = Folder::new();
    folder.write("s.pctl", RISK.replace('\n', "\r\n"));
    folder.shell("pctl sanity s.pctl -o r.html").exits(1);
    let page = folder.read("r.html");
    for part in [
        "<strong>Contradictory:</strong>",
        "force a probability of at least 0.0005",
        r#"<mark class="bad">&quot;risk&quot;:  P&lt;=1e-4 [ F crash ]</mark>;"#,
        "<code>&quot;idle&quot;:  P&gt;0 [ F idle ];</code>",
        "<svg",
    ] {
        assert!(page.contains(part), "no {part} in {page}");
    }
    assert_eq!(page.matches("<mark").count(), 3);
    for link in page.split("href=\"").skip(1) {
        let target = link.split('"').next().unwrap().strip_prefix('#').unwrap();
        assert!(page.contains(&format!("id=\"{target}\"")), "{target}");
    }
}

#[test]
fn only_sanity_writes_a_page() {
    let folder = Folder::new();
    folder.shell("pctl solve -e a -o r.html").refuses("sanity");
    assert!(folder.files().is_empty());
}

#[test]
fn like_rows_are_folded_in_the_text_alone() {
    let rule = |it| format!("P>=1 [ G ask{it} => P>0 [ X get{it} ] ];\n");
    let folder = Folder::new();
    folder.write("s.pctl", (1..=9).map(rule).collect::<String>());
    let run = folder.shell("pctl sanity s.pctl -o r.html -o r.json");
    run.exits(0).prints("and 7 more like these");
    assert!(!run.stdout.contains("\"ask9\""));
    assert!(folder.read("r.html").contains("&quot;ask9&quot;"));
    let result = folder.shell("pctl sanity s.pctl --json").json();
    assert_eq!(result["never_triggered"].as_array().unwrap().len(), 9);
}

#[test]
fn what_fails_a_job_is_shown_at_its_place() {
    let folder = crate::support::Folder::new();
    folder.write("c.pctl", "P>0.5 [ X a ];\nb;\n  P>0.5 [ X !a ];");
    assert_eq!(folder.shell("pctl sanity c.pctl").exits(1).stderr, "");
    (folder.shell("pctl sanity c.pctl --fail-on misspelt"))
        .says("error[conflict]: c.pctl:1:1: this property and 1 more have no model together")
        .says("3 |   P>0.5 [ X !a ];\n  |   -------------- in the same conflict");

    folder.write(
        "i.pctl",
        "P>=1 [ G !alarm ];\nP>=1 [ G alram | b ] &\n P>=1 [ G alarm => b ];",
    );
    let run = folder.shell("pctl sanity i.pctl --fail-on impossible,misspelt");
    run.exits(1)
        .says("error[impossible]: i.pctl:3:2: the premise `")
        .says("ruled out by this")
        .says("error[misspelt]: i.pctl:2:10: `alram` occurs once; did you mean `alarm`?");
    let run = folder.shell("pctl sanity i.pctl --fail-on skipped");
    assert_eq!(run.exits(0).stderr, "");
}

#[test]
fn no_property_is_blamed_for_contradictory_declarations() {
    let folder = Folder::new();
    folder.write(
        "m.prism",
        "dtmc module m x:[0..2]; endmodule init x=1 & x=2 endinit",
    );
    let run = folder.shell("pctl sanity -e 'P>0 [ F x=1 ]; P>0 [ F a ]' -d m.prism -o r.html");
    run.exits(1).prints("The declarations alone have no model.");
    assert!(!run.stdout.contains("This property"));
}

#[test]
fn a_hidden_assumption_fails_nothing_and_its_advice_is_one_word_of_shell() {
    let folder = Folder::new();
    let text = r#""go": P>=1 [ G "it's $HOME" => x ]; "halt": P>=1 [ G "<b>" => !x ]"#;
    let kinds = "undecided,impossible,redundant";
    let run = folder.pctl(&["sanity", "-e", text, "--fail-on", kinds, "-o", "r.html"]);
    run.exits(0).prints(r#"at once, by "go" and "halt":"#);
    let advice = run.stdout.lines().find_map(|it| it.split_once("try "));
    let words = shlex::split(advice.unwrap().1).unwrap();
    assert_eq!(words, ["--inputs", "<b>,it's $HOME"]);
    let page = folder.read("r.html");
    assert!(page.contains(">hidden assumption</a>") && !page.contains("<b>"));
}

#[test]
fn the_hidden_assumption_of_the_crossing_is_a_conflict_until_drivers_heed_the_warning() {
    let sanity = |options: &str| {
        let file = crate::support::repository().join("specs/examples/crossing.pctl");
        let words = ["sanity", file.to_str().unwrap(), "--json"].into_iter();
        pctl(&Vec::from_iter(words.chain(options.split_whitespace()))).json()
    };
    let pair = &sanity("")["hidden_assumptions"][0];
    assert_eq!(pair["because"], json!(["closes", "frees"]));
    assert_eq!(pair["inputs"], json!(["car", "train"]));
    let conflicts = sanity("--inputs car,train")["conflicts"].to_string();
    assert!(conflicts.contains(r#"["closes","frees"]"#), "{conflicts}");
    let assumed = sanity("--inputs car,train --assume heeded");
    assert_eq!(assumed["consistent"], true);
}
