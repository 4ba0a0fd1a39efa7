//! What a script got by default from an earlier release. The first release wrote the files in
//! `first-release/`, so none of them may be written again.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/first-release");

fn stored(name: &str) -> String {
    fs::read_to_string(Path::new(STORED).join(name)).unwrap()
}

/// The exit status and the warnings of `pctl check`.
fn check(folder: impl AsRef<Path>, model: &str, formula: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pctl"));
    command.current_dir(folder);
    let output = command.args(["check", model, "-e", formula]).output();
    let output = output.unwrap();
    let warnings = String::from_utf8(output.stderr).unwrap();
    (output.status.code().unwrap(), warnings)
}

#[test]
fn a_label_that_an_export_lacks_is_false_with_a_warning() {
    for (model, label) in [
        ("plain.drn", r#""jam""#),
        ("plain.drn", "jam"),
        ("plain.tra", r#""jam""#),
        ("renamed.drn", "jam"),
        ("renamed.tra", "jam"),
    ] {
        for (bound, expected) in [("<=0", 0), (">0", 1)] {
            let (exit, warnings) = check(STORED, model, &format!("P{bound} [ F {label} ]"));
            assert_eq!(exit, expected, "{model}: {warnings}");
            assert!(warnings.contains("false everywhere: jam"), "{warnings}");
        }
    }
}

#[test]
fn what_an_export_cannot_tell_is_not_false() {
    for model in ["plain.drn", "plain.tra", "renamed.tra"] {
        assert_eq!(check(STORED, model, "!(x*y>5)").0, 2, "{model}");
    }
    // PRISM writes the same two files for a model with the variable `jam`.
    assert_eq!(check(STORED, "plain.tra", "!jam").0, 2);
}

#[test]
fn a_label_that_a_file_of_another_tool_lacks_is_an_error() {
    for (file, own, foreign) in [
        ("plain.drn", "@type", "// Exported by storm\n@type"),
        ("plain.drn", "3/4", "0.75"),
        ("plain.tra", "2 3", "# Transitions (DTMC)\n2 3"),
        ("plain.tra", "1 0 1", "1 0 1 reset"),
        ("plain.lab", r#"2="a""#, r#"2="b" 3="a""#),
    ] {
        let folder = TempDir::new().unwrap();
        for name in ["plain.drn", "plain.tra", "plain.lab"] {
            fs::write(folder.path().join(name), stored(name)).unwrap();
        }
        fs::write(folder.path().join(file), stored(file).replace(own, foreign)).unwrap();
        let (exit, error) = check(&folder, file, r#"!"jam""#);
        assert!(
            exit == 2 && error.contains("no label"),
            "{foreign}: {error}"
        );
    }
}

#[test]
fn a_chain_keeps_its_own_labels_of_frets_names() {
    for model in ["fret.json", "fret.drn"] {
        let solved = "LAST & !FTP & P>0 [ X FTP & !LAST ]";
        assert_eq!(check(STORED, model, solved), (0, String::new()));
    }
    assert_eq!(check(STORED, "plain.drn", "FTP & !LAST").0, 0);
}

#[test]
fn a_variable_with_whole_values_stays_where_integers_are() {
    let folder = TempDir::new().unwrap();
    let [result, rows] = ["m.json", "m.tra"].map(|name| folder.path().join(name));
    let [result, rows] = [&result, &rows].map(|path| path.to_str().unwrap());
    let formula = "s=4/2 & t=0.5 & P>=1 [ X s=3.0 & t=1 ]";
    super::pctl(&["solve", "-e", formula, "-o", result, "-o", rows]);

    let text = fs::read_to_string(result).unwrap();
    let model = &serde_json::from_str::<Value>(&text).unwrap()["model"];
    let initial = &model["states"][model["initial"].as_u64().unwrap() as usize];
    assert_eq!(initial["values"], json!({"s": 2}));
    assert_eq!(initial["reals"], json!({"s": "2", "t": "1/2"}));
    for model in [result, rows] {
        assert_eq!(check(&folder, model, "s=2 & P>=1 [ X s>2 ]").0, 0);
    }

    let chain = pctl_model::parse_json(&pctl_ast::Source::new("m.json", text)).unwrap();
    assert_eq!(chain.states()[chain.initial()].facts().len(), 2);
}
