//! `--certificate` and `pctl verify`.

use crate::support::{Folder, repository};

const CLASH: &str = r#"P>0.5 [ X "a" ] & P>=0.5 [ X !"a" ]"#;

/// A folder with `clash.pctl` and its certificate `proof.json`.
fn proved() -> Folder {
    let folder = Folder::new();
    folder.write("clash.pctl", CLASH);
    let run = folder.shell("pctl solve clash.pctl --certificate proof.json");
    assert_eq!(run.exits(1).prints("Unsatisfiable").stderr, "");
    folder
}

#[test]
fn a_certificate_proves_its_formula_and_no_other() {
    let folder = proved();
    let valid = folder.shell("pctl verify proof.json - < clash.pctl");
    valid.exits(0).prints("Valid");
    let twin = CLASH.replace("P>0.5", "P>=0.5");
    let invalid = folder.pctl(&["verify", "proof.json", "-e", &twin]);
    invalid.exits(1).prints("Not a proof").prints("step 1");
    for (formula, exit, status) in [(CLASH, 0, "valid"), (&twin, 1, "invalid")] {
        let run = folder.pctl(&["verify", "proof.json", "-e", formula, "--json"]);
        let result = run.exits(exit).warned_json();
        assert_eq!(result["status"], status);
        assert_eq!(result["cause"].is_null(), exit == 0);
    }
}

#[test]
fn one_that_takes_a_sum_for_an_opaque_atom_still_holds() {
    let folder = Folder::new();
    let old = r#"{"format": "pctl-certificate", "version": 1,
        "terms": [{"and": []}, {"label": "x+y>2"}, {"and": [-2, 2]}, "initial"],
        "steps": [{"clause": [3, -4]}, {"clause": [-3]}]}"#;
    folder.write("old.json", old);
    for (formula, exit) in [("x+y>2 & x+y<=2", 0), ("x+y>2 & x+y<=3", 1)] {
        (folder.pctl(&["verify", "old.json", "-e", formula])).exits(exit);
    }
}

#[test]
fn every_way_to_search_gives_one() {
    let folder = Folder::new();
    folder.write("a.pctl", "P>0 [ G !a & P>0 [ X a ] ]");
    for options in ["--chain ordinary", "--threads 1 --any", "--without pinning"] {
        let solve = format!("pctl solve a.pctl --certificate a.json {options}");
        let script = format!("rm -f a.json; {solve}; pctl verify a.json a.pctl");
        folder.shell(&script).exits(0);
    }
}

#[test]
fn the_proof_of_a_conflict_holds_for_it_and_for_the_whole_file() {
    let folder = Folder::new();
    let example = repository().join("specs/examples/conflict.pctl");
    folder.write("all.pctl", std::fs::read(example).unwrap());
    let run = folder.shell("pctl sanity all.pctl --certificate proof.json");
    run.exits(1).prints("These properties conflict");
    for (dropped, exit) in [("nothing", 0), ("starts", 0), ("lockdown", 1)] {
        let script = format!("grep -v {dropped} all.pctl | pctl verify proof.json -");
        folder.shell(&script).exits(exit);
    }
}

#[test]
fn it_rests_on_the_declarations_and_constants() {
    let folder = Folder::new();
    let model = "dtmc const int N; module m x : [0..N] init 0; endmodule";
    folder.write("m.prism", model);
    folder.write("far.pctl", "P>0 [ F x>3 ]; P>0 [ X \"naïve ü\" ]");
    for command in ["solve", "sanity"] {
        let write = format!("pctl {command} far.pctl -d m.prism -c N=3 --certificate {command}");
        folder.shell(&write).exits(1);
        for (options, exit) in [("-d m.prism -c N=3", 0), ("-d m.prism -c N=4", 1), ("", 1)] {
            let script = format!("pctl verify {command} far.pctl {options}");
            folder.shell(&script).exits(exit);
        }
    }
}

#[test]
fn without_unsat_nothing_is_written_and_a_warning_says_so() {
    let folder = Folder::new();
    for (bound, exit, status) in [(9, 0, "`sat`"), (2, 1, "`no-model`")] {
        let script = format!("pctl solve -e 'P=1/3 [X a]' -b {bound} --certificate p --json");
        let run = folder.shell(&script);
        run.exits(exit).says("p is not written").says(status);
        run.warned_json();
        assert_eq!(folder.files(), [""; 0]);
    }
}

#[test]
fn a_bad_destination_is_refused_before_the_search() {
    let folder = proved();
    for (options, cause) in [
        ("./clash.pctl", "it is the specification"),
        ("proof.json -d proof.json", "it has the declarations"),
        ("new.json --output ./new.json", "it is the certificate"),
        ("missing/proof.json", "there is no folder"),
        (".", "it is a folder"),
    ] {
        let script = format!("pctl solve clash.pctl --certificate {options}");
        folder.shell(&script).refuses(cause);
    }
    assert_eq!(folder.files(), ["clash.pctl", "proof.json"]);
    assert_eq!(folder.read("clash.pctl"), CLASH);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_still_answers() {
    let folder = proved();
    let before = folder.read("proof.json");
    let run = folder.shell("ulimit -f 0; pctl solve -e false --certificate proof.json");
    run.exits(2).prints("Unsatisfiable").says("cannot write");
    assert_eq!(folder.read("proof.json"), before);
    assert_eq!(folder.files(), ["clash.pctl", "proof.json"]);
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    let folder = proved();
    let proof = folder.read("proof.json");
    folder.write("cut.json", &proof[..proof.len() / 2]);
    folder.write("new.json", proof.replace("\"version\":1", "\"version\":7"));
    for (file, cause) in [
        ("missing.json", "missing.json"),
        ("clash.pctl", "clash.pctl: this is no certificate"),
        ("cut.json", "at line"),
        ("new.json", "version 7"),
    ] {
        folder.pctl(&["verify", file, "clash.pctl"]).refuses(cause);
    }
    let run = folder.pctl(&["verify", "proof.json", "-e", "P>0 ["]);
    run.refuses("<formula>:1:");
}
