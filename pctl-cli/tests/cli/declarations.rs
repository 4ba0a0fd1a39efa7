//! `--declarations`

use serde_json::json;

use crate::support::{Folder, Run};

const MODEL: &str = r#"
    dtmc
    const int N;
    formula total = x+y;
    module left  x : [0..N] init 1;  [] x<N -> (x'=x+1);  endmodule
    module right = left [ x=y ] endmodule
    label "full" = total=2*N;
    label "empty" = x=0;
"#;

fn run(command: &str, properties: &str) -> Run {
    let folder = Folder::new();
    folder.write("m.prism", MODEL);
    folder.write("s.pctl", properties);
    folder.shell(&format!("pctl {command} s.pctl -d m.prism --const N=3"))
}

#[test]
fn ranges_initial_values_and_labels_constrain_the_search() {
    for impossible in [
        "y=0",
        "P>0 [ F y>N ]",
        r#"P>0 [ F "full" & "empty" ]"#,
        "P>0 [ F x>y & y>=N ]",
        "P>0 [ F x*y=5 ]",
    ] {
        run("solve", impossible).exits(1).prints("Unsatisfiable");
    }
    for engine in ["", "--encoding paper --backend yices"] {
        let solved = run(&format!("solve --json {engine}"), r#"P>=1 [ X "full" ]"#);
        let result = solved.exits(0).warned_json();
        assert_eq!(result["warnings"], json!([]));
        let values = |state: usize| &result["model"]["states"][state]["values"];
        assert_eq!(*values(0), json!({"x": 1, "y": 1}));
        assert_eq!(*values(1), json!({"x": 3, "y": 3}));
    }
}

#[test]
fn sanity_reasons_within_the_declarations() {
    let conflict = r#""a": P>=1 [ G x>0 ]; "b": P>0 [ F y=2 ]; "c": P>0 [ F "empty" ];"#;
    let report = run("sanity --json", conflict).exits(1).warned_json();
    assert_eq!(report["conflict"], json!(["a", "c"]));

    let redundant = r#""a": P>0 [ F "full" ]; "b": P>0 [ F y=N ];"#;
    let report = run("sanity --json", redundant).exits(0).warned_json();
    let expected = json!([{"property": "b", "by": ["a"]}]);
    assert_eq!(report["implied_by"], expected);
}

#[test]
fn a_name_that_the_model_lacks_is_pointed_out() {
    run("solve", r#"P>0 [ F "ful" ]"#)
        .exits(0)
        .says("m.prism does not declare these names, so they are free: ful");
}

#[test]
fn check_takes_the_models_names() {
    let folder = Folder::new();
    folder.write("m.prism", MODEL);
    folder.write("m.tra", "3 4\n0 1 0.25\n0 2 0.75\n1 1 1\n2 2 1\n");
    folder.write("m.sta", "(x,y)\n0:(1,1)\n1:(3,3)\n2:(3,2)\n");
    let check = r#"pctl check m.tra -e 'P=? [ F "full" & total>N ]' -d m.prism"#;
    folder
        .shell(&format!("{check} --const N=3"))
        .exits(0)
        .prints("probability 1/4");
    folder.shell(check).refuses("--const N=");
}

#[test]
fn the_model_is_never_overwritten() {
    run("solve -o m.prism", "true").refuses("it has the declarations");
}
