//! SAT solvers as processes, in each command that uses a backend.

use crate::support::Folder;

const SOLVERS: &str = include_str!("../../../backends/tests/backends/sat-solvers.toml");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("sat.toml", SOLVERS);
    folder
}

#[test]
fn they_find_smallest_models_and_certified_refutations() {
    let folder = folder();
    for name in ["minisat", "cms", "cadical-program", "picosat"] {
        let choice = format!("--backends sat.toml --backend {name}");
        for threads in [1, 2] {
            let solve = format!(r#"pctl solve -e 'P=1/3 [ X "a" ]' {choice} --threads {threads}"#);
            folder
                .shell(&solve)
                .exits(0)
                .prints("Smallest model: 4 states");
        }
        let formula = r#"-e 'P>=1 [ G "a" ] & P>0 [ F !"a" ]'"#;
        let solve = format!("pctl solve {formula} {choice} --certificate {name}.cert");
        folder.shell(&solve).exits(1);
        folder
            .shell(&format!("pctl verify {formula} {name}.cert"))
            .exits(0);
    }
}

#[test]
fn a_benchmark_records_the_version() {
    let folder = folder();
    let bench =
        "pctl bench channel --set u=2 --backends sat.toml --backend minisat,cms --out r.csv";
    folder.shell(bench).exits(0).prints("2 correct");
    assert!(folder.read("r.csv").contains(",5."));
}

#[test]
fn one_that_is_described_wrongly_is_not_available() {
    let folder = folder();
    folder.write("sat.toml", format!("{SOLVERS}[plain]\ncommand = 'minisat'"));
    let run = folder.shell("pctl backends --backends sat.toml --json");
    let list = run.exits(0).json();
    let [.., picosat, plain] = &list["backends"].as_array().unwrap()[..] else {
        panic!("{list}");
    };
    assert_eq!(picosat["available"], true);
    assert_eq!(picosat["encodings"], serde_json::json!(["lazy"]));
    assert_eq!(plain["available"], false);
    let advice = plain["advice"].as_str().unwrap();
    assert!(advice.contains(r#"protocol = "dimacs""#), "{advice}");

    let bench = "pctl bench smoke --backends sat.toml --backend plain --out r.csv";
    folder.shell(bench).refuses(r#"protocol = "dimacs""#);
    assert_eq!(folder.files(), ["sat.toml"]);
}
