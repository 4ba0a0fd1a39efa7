//! The commands that concern outside solvers, and `pctl completions`.

use crate::support::{Folder, QUARTER, pctl};

#[test]
fn the_script_is_satisfiable_from_the_minimum_on() {
    let folder = Folder::new();
    for (bound, answer) in [("2", "unsat\n"), ("3", "sat\n")] {
        let script = folder.pctl(&["encode", "-e", QUARTER, "--bound", bound]);
        script.exits(0).prints("(set-logic QF_UFLRA)");
        folder.write("s.smt2", script.stdout);
        let run = folder.shell("yices-smt2 s.smt2");
        assert_eq!(
            run.stdout, answer,
            "without Yices, run scripts/test: {run:#?}"
        );
    }
}

#[test]
fn encode_needs_a_bound_and_an_encoding_that_is_one_script() {
    pctl(&["encode", "-e", QUARTER]).refuses("--bound");
    pctl(&["encode", "-e", QUARTER, "-b", "3", "--encoding", "lazy"])
        .refuses("'lazy'")
        .says("paper, paper-unsimplified");
}

#[test]
fn the_help_offers_only_the_encodings_that_have_a_script() {
    for command in ["encode", "export"] {
        pctl(&[command, "--help"])
            .exits(0)
            .prints("[possible values: paper, paper-unsimplified]");
    }
}

#[test]
fn an_ordinary_chain_needs_no_hidden_states() {
    let folder = Folder::new();
    for (bound, answer) in [("1", "unsat\n"), ("2", "sat\n")] {
        let script = folder.pctl(&["encode", "-e", QUARTER, "-b", bound, "--chain", "ordinary"]);
        script.exits(0).prints("(set-logic QF_NRA)");
        folder.write("s.smt2", script.stdout);
        let run = folder.shell("yices-smt2 --timeout=60 s.smt2");
        assert_eq!(run.stdout, answer, "{run:#?}");
    }
}

#[test]
fn simple_chains_and_the_paper_encoding_are_the_default() {
    let script = |flags: &[&str]| {
        let run = pctl(&[&["encode", "-e", QUARTER, "-b", "3"], flags].concat());
        run.exits(0).stdout.clone()
    };
    assert_eq!(
        script(&[]),
        script(&["--chain", "simple", "--encoding", "paper"])
    );
}

#[test]
fn ordinary_chains_have_one_encoding_and_a_limit() {
    let ordinary = ["encode", "-e", QUARTER, "--chain", "ordinary"];
    let run = |flags: &[&str]| pctl(&[&ordinary, flags].concat());
    run(&["-b", "2", "--encoding", "paper"]).refuses("`--encoding` is for simple chains");
    let too_large = run(&["-b", "4096"]);
    too_large.exits(3).says("limit of 64 MiB");
    assert_eq!(too_large.stdout, "");
}

#[test]
fn the_paper_encoding_says_which_backend_to_add() {
    pctl(&["solve", "-e", QUARTER, "--encoding", "paper"]).refuses("--backend yices");
    let run = pctl(&[
        "solve",
        "-e",
        QUARTER,
        "--encoding",
        "paper",
        "--backend",
        "yices",
    ]);
    run.exits(0).prints("Smallest model: 3 states");
}

#[test]
fn backends_lists_versions_and_what_is_missing() {
    let folder = Folder::new();
    folder.write("mine.toml", "[mine]\ncommand = \"no-such-solver\"\n");
    let run = folder.pctl(&["backends", "--backends", "mine.toml"]);
    run.exits(0)
        .prints("cadical")
        .prints("Not available:")
        .prints("no-such-solver");

    let list = folder.pctl(&["backends", "--json"]).exits(0).json();
    let first = &list["backends"][0];
    assert_eq!(
        (first["name"].as_str(), first["available"].as_bool()),
        (Some("cadical"), Some(true))
    );

    let run = folder.pctl(&[
        "solve",
        "-e",
        QUARTER,
        "--backends",
        "mine.toml",
        "--backend",
        "mine",
    ]);
    run.refuses("no-such-solver");
}

#[test]
fn bash_completes_commands_and_encodings() {
    let script = r#"source <(pctl completions bash)
        COMP_WORDS=(pctl san) COMP_CWORD=1; _pctl pctl san pctl; echo "${COMPREPLY[@]}"
        COMP_WORDS=(pctl solve --encoding l) COMP_CWORD=3; _pctl pctl l --encoding; echo "${COMPREPLY[@]}""#;
    let output = Folder::new()
        .command("bash")
        .args(["-c", script])
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "sanity\nlazy\n");
}
