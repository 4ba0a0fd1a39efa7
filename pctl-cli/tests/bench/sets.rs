//! Exported sets, run on the solvers that read them.

use pctl_bench_harness::Verdict;

use crate::rows;
use crate::support::Folder;

fn exported(format: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "b.toml",
        "[minisat]\ncommand = 'minisat'\nprotocol = 'dimacs'\n",
    );
    let export = format!("pctl export bias --set p=1/3 --format {format} --out set");
    folder.shell(&export).exits(0);
    folder
}

/// A solver that runs this in the place of each check, and keeps its input.
fn mock(folder: &Folder, name: &str, answer: &str) -> String {
    let script = format!(
        "tee {name}.input | while read -r line; do case $line in *get-info*) echo '(:version \"1\")' ;; \
         *check-sat*) {answer} ;; *echo*) echo pctl ;; esac; done"
    );
    folder.write(&format!("{name}.sh"), script);
    format!("[{name}]\ncommand = 'sh'\nargs = ['{name}.sh']\n")
}

#[test]
fn scripts_run_on_the_three_smt_solvers_by_default() {
    let folder = exported("smtlib");
    let bench = "pctl bench set/index.tsv --out r.csv";
    let run = folder.shell(bench);
    run.exits(0)
        .prints("6 correct")
        .says("on smtlib/cvc5: unsat");
    let row = &rows(&folder, "r.csv")[5];
    assert_eq!((row.bound, row.answer(), row.work), (4, "sat".into(), None));
    assert_eq!(row.backend_command, "cvc5 '--lang=smt2'");
    folder.shell(bench).exits(0).says("holds 6 of 6");
    folder.shell("pctl report r.csv").prints("### By answer");
    folder.shell("pctl compare r.csv r.csv").exits(0);
    let run = folder.shell(&format!("{bench} --backend cadical"));
    run.refuses("cadical reads no smtlib files");
    let run = folder.shell("pctl export set/index.tsv --format dimacs --out again");
    run.refuses("pctl bench");
}

#[test]
fn clauses_run_on_every_kind_of_solver() {
    let folder = exported("dimacs");
    let bench = "pctl bench set/index.tsv --backends b.toml --backend cadical,minisat,z3 --out";
    folder
        .shell(&format!("{bench} r.csv"))
        .exits(0)
        .prints("6 correct");
    let run = folder.shell(&format!("{bench} late.csv --timeout 0.000001 --bound 9"));
    run.exits(0).prints("6 unknown").says("as they are");
    folder
        .shell("pctl bench set/*.cnf --out loose.csv")
        .exits(0);
    assert!(
        rows(&folder, "loose.csv")
            .iter()
            .all(|row| row.expected.is_some())
    );
}

#[test]
fn a_solver_never_sees_the_status_and_is_wrong_if_it_contradicts_it() {
    let folder = exported("smtlib");
    let solvers = mock(&folder, "sure", "echo sat") + &mock(&folder, "shy", "echo unknown");
    folder.write(
        "b.toml",
        solvers + &mock(&folder, "ill", "echo '(error \"no\")'"),
    );
    let run = folder
        .shell("pctl bench set/index.tsv --backends b.toml --backend sure,shy,ill --out r.csv");
    run.exits(1)
        .prints("the file is known to be unsat")
        .prints("1 correct, 1 wrong, 2 unknown, 2 error");
    let input = folder.read("sure.input");
    assert!(input.contains("(set-logic QF_UFLRA)") && !input.contains(":status"));
}

#[test]
fn solvers_that_disagree_on_an_open_script_get_no_credit() {
    let folder = Folder::new();
    folder.write("open.smt2", "(set-logic QF_UF) ; (check-sat)\n(declare-const |a)| Bool)(assert |a)|)(check-sat)(get-model)");
    folder.write("b.toml", mock(&folder, "liar", "echo unsat"));
    let bench = "pctl bench open.smt2 --backends b.toml --out r.csv --backend";
    folder.shell(&format!("{bench} z3")).exits(0).says(": sat");
    let run = folder.shell(&format!("{bench} z3,liar"));
    run.exits(2)
        .prints("contradicted by smtlib/z3, which says sat");
    assert!(
        rows(&folder, "r.csv")
            .iter()
            .all(|row| row.verdict == Verdict::Error)
    );
}

#[test]
fn a_damaged_file_is_refused_before_any_run() {
    let folder = Folder::new();
    for (name, text, cause) in [
        ("a.cnf", "1 2 0\n", "a.cnf:1:1: expected `p cnf"),
        ("a.cnf", "", "expected `p cnf"),
        (
            "a.cnf",
            "p cnf 2 1\n1 3 0\n",
            "a.cnf:2:3: expected a literal",
        ),
        ("a.cnf", "p cnf 2 2\n1 0\n-2", "does not end in 0"),
        ("a.cnf", "p cnf 2 2\n1 0\n", "says 2 clauses, but 1 follow"),
        (
            "a.smt2",
            "(assert true)\n(assert (not",
            "a.smt2:2:1: this command does not end",
        ),
        ("a.smt2", "(assert true))", "a.smt2:1:14: expected `(`"),
        ("a.smt2", "(assert true)", "has no `(check-sat)`"),
        ("a.smt2", "(check-sat)(check-sat)", "one question"),
    ] {
        folder.write(name, text);
        folder
            .shell(&format!("pctl bench {name} --out r.csv"))
            .refuses(cause);
        assert!(!folder.path("r.csv").exists());
    }
}
