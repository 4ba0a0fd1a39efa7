//! `pctl solve --chain ordinary`, and what the default search says of ordinary chains.

use serde_json::json;

use crate::support::{Folder, pctl};

const RARE: &str = "up & mode=0 & P=0.999 [ X up & mode=0 ] & P=0.001 [ X !up & mode=1 ] \
                    & P>=1 [ G !up => P>=1 [ X !up ] ]";

#[test]
fn the_result_has_version_2_and_every_file_checks() {
    let folder = Folder::new();
    let files = ["m.json", "m.drn", "m.tra", "m.prism", "m.dot", "m.svg"];
    let mut arguments = vec!["solve", "-e", RARE, "--chain", "ordinary", "--json"];
    arguments.extend(files.iter().flat_map(|file| ["-o", file]));
    let result = folder.pctl(&arguments).exits(0).json();
    let model = json!({"initial": 0, "states": [
        {"labels": ["up"], "values": {"mode": 0}, "successors": {"0": "999/1000", "1": "1/1000"}},
        {"labels": [], "values": {"mode": 1}, "successors": {"1": "1"}},
    ]});
    let expected = json!({
        "version": 2, "status": "sat", "consistent": true, "size": 2, "minimal": true,
        "no_model_up_to": 1, "model": model, "reason": null,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&result[key], value, "{key}");
    }
    for file in &files[..3] {
        folder.pctl(&["check", file, "-e", RARE]).exits(0);
    }
    assert!(folder.read("m.prism").contains("1/1000"));
    assert!(folder.read("m.dot").contains("0.001") && folder.read("m.svg").contains("0.001"));
}

#[test]
fn a_search_that_stops_improving_says_what_is_open() {
    let window =
        "P>=0.01 [ F<=10 a ] & P<=0.011 [ F<=10 a ] & P>=0.6 [ F<=40 a ] & P<=0.61 [ F<=40 a ]";
    let arguments = [
        "solve",
        "-e",
        window,
        "--chain",
        "ordinary",
        "--patience",
        "0.02",
        "-t",
        "none",
    ];
    let run = pctl(&arguments);
    run.exits(0).prints("Open: size").prints("see --patience");
    let result = pctl(&[&arguments[..], &["--json"]].concat())
        .exits(0)
        .json();
    assert_eq!(
        (&result["reason"], &result["minimal"]),
        (&json!("stalled"), &json!(false))
    );
}

#[test]
fn a_consistent_specification_that_does_not_fit_is_told_how_to_see_its_chain() {
    let run = pctl(&["solve", "-e", RARE, "--bound", "4"]);
    let command = run
        .exits(1)
        .prints("Consistent")
        .stdout
        .split('`')
        .nth(1)
        .unwrap();
    let arguments: Vec<_> = command.split(' ').skip(1).chain(["-e", RARE]).collect();
    pctl(&arguments).exits(0).prints("0.999 -> 0, 0.001 -> 1");

    let result = pctl(&["solve", "-e", RARE, "--bound", "4", "--json"])
        .exits(1)
        .json();
    let keys = ["version", "status", "consistent", "ordinary_size", "model"];
    assert_eq!(
        json!(keys.map(|key| &result[key])),
        json!([1, "no-model", true, 2, null])
    );
}

#[test]
fn consistency_is_false_only_with_a_proof() {
    let result = |options: &[&str], exit| {
        let start = [
            "solve",
            "-e",
            "P>0.5 [ X a ] & P>0.5 [ X !a ]",
            "--chain",
            "ordinary",
            "--json",
        ];
        pctl(&[&start, options].concat()).exits(exit).json()
    };
    assert_eq!(result(&[], 1)["consistent"], false);
    let open = result(&["--without", "refutation,pinning,tosses", "-t", "0.2"], 3);
    assert_eq!(
        (open.get("consistent"), &open["version"]),
        (Some(&json!(null)), &json!(2))
    );
}

/// Each is satisfiable by construction.
#[test]
fn the_families_of_requirements_have_models() {
    let folder = Folder::new();
    for family in [
        "modes",
        "tolerances",
        "pipeline",
        "deadlines",
        "responses",
        "spares",
        "arbiter",
    ] {
        folder.pctl(&["generate", family, "--out", family]).exits(0);
        let members: Vec<_> = std::fs::read_dir(folder.path(family)).unwrap().collect();
        assert!(!members.is_empty());
        for member in members {
            let path = member.unwrap().path();
            pctl(&[
                "solve",
                path.to_str().unwrap(),
                "--chain",
                "ordinary",
                "--any",
            ])
            .exits(0);
        }
    }
}

#[test]
fn the_paper_encoding_is_refused_before_its_backend_is() {
    pctl(&[
        "solve",
        "-e",
        "a",
        "--chain",
        "ordinary",
        "--encoding",
        "paper",
    ])
    .refuses("simple chains only");
}
