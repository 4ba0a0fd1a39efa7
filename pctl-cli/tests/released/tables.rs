//! Tables of results as the two releases wrote them, but for the name of the host.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const FIRST: &str = include_str!("first-release/results.csv");
const SECOND: &str = include_str!("second-release/results.csv");

/// Both tables, each also as `…-grown.csv` with a larger encoding and more memory in one case.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, table, memory) in [
        ("first", FIRST, ",16.0,75,"),
        ("second", SECOND, ",22.5,75,"),
    ] {
        let grown = table.replace(memory, ",900.0,7500,");
        fs::write(folder.path().join(format!("{name}.csv")), table).unwrap();
        fs::write(folder.path().join(format!("{name}-grown.csv")), grown).unwrap();
    }
    folder
}

fn pctl(folder: &TempDir, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pctl"));
    let output = command
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn compare_fails_by_default_only_on_the_gates_of_the_older_table() {
    let folder = folder();
    for (arguments, status) in [
        ("first.csv first-grown.csv", 0),
        ("first.csv second-grown.csv", 0),
        ("second.csv first-grown.csv", 0),
        ("second.csv second-grown.csv", 1),
        ("first.csv second-grown.csv --gate time,size,memory", 1),
    ] {
        let (code, text) = pctl(&folder, &format!("compare {arguments} --threshold 10"));
        assert_eq!(code, status, "{arguments}: {text}");
        assert!(text.contains("### Larger encodings") && text.contains("### More memory"));
        assert_eq!(text.starts_with("## No regression"), status == 0);
        assert_eq!(text.contains("pass --gate"), status == 0);
    }
    let upgraded = "compare second.csv second-grown.csv --gate time";
    assert_eq!(pctl(&folder, upgraded).0, 0);
    let (_, json) = pctl(&folder, "compare first.csv first-grown.csv --json");
    let json: Value = serde_json::from_str(&json).unwrap();
    assert!(json["passes"] == true && json["findings"][0]["fails"] == false);

    let slower = FIRST.replace("0.204189,0.192390", "2.04189,1.92390");
    fs::write(folder.path().join("slower.csv"), slower).unwrap();
    assert_eq!(pctl(&folder, "compare first.csv slower.csv").0, 1);
}

#[test]
fn tables_of_both_releases_compare_merge_and_continue_with_new_ones() {
    let folder = folder();
    let bench =
        "bench channel --set u=2,3 --threads 1 --encoding lazy,paper --backend cadical,yices";
    assert_eq!(pctl(&folder, &format!("{bench} --out new.csv")).0, 0);
    let (code, text) = pctl(&folder, "merge first.csv second.csv new.csv --out all.csv");
    assert!(code == 0 && text.contains("18 correct"), "{text}");
    let (code, text) = pctl(&folder, "report all.csv");
    assert!(code == 0 && text.contains("3 builds"), "{text}");
    for (name, table) in [("first.csv", FIRST), ("second.csv", SECOND)] {
        let compare = format!("compare {name} new.csv --gate time --threshold 10000");
        let (code, text) = pctl(&folder, &compare);
        assert!(code == 0 && text.contains("Cases compared: 6."), "{text}");
        assert_eq!(pctl(&folder, &format!("{bench} --out {name}")).0, 0);
        let grown = fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(grown.lines().count(), 13);
        assert!((grown.lines().zip(table.lines())).all(|(new, old)| new.starts_with(old)));
    }
}
