//! Families and indexes that name inputs.

use pctl_bench_harness::Verdict;

use crate::rows;
use crate::support::{Folder, repository};

const CLASH: &str = r#""go": P>=1 [ G (a => x) ];
"halt": P>=1 [ G (b => !x) ];
"apart": P>=1 [ G !(a & b) ];"#;

fn with_index(rows: &str) -> Folder {
    let folder = Folder::new();
    for name in ["a", "b", "c"] {
        folder.write(&format!("{name}.pctl"), CLASH);
    }
    folder.write(
        "set.tsv",
        format!("file\texpected\tinputs\tassume\tminimum\n{rows}"),
    );
    folder
}

fn answers(folder: &Folder) -> Vec<(String, Verdict)> {
    let rows = rows(folder, "r.csv").into_iter();
    rows.map(|it| (it.answer(), it.verdict)).collect()
}

#[test]
fn each_row_of_an_index_has_its_own_inputs_and_assumptions() {
    let folder = with_index("a.pctl\tsat\t\nb.pctl\tunsat\ta, b\nc.pctl\tsat\ta,b\tapart\n");
    folder.shell("pctl bench set.tsv --out r.csv").exits(0);
    let correct = |it: &str| (it.to_owned(), Verdict::Correct);
    assert_eq!(answers(&folder), ["1 state", "unsat", "sat"].map(correct));
    let rows = rows(&folder, "r.csv");
    assert!(rows[0].formula != rows[1].formula && rows[1].formula != rows[2].formula);
    folder.shell("pctl report r.csv").exits(0);
    folder.shell("pctl compare r.csv r.csv").exits(0);
}

#[test]
fn a_model_with_inputs_answers_though_it_is_not_smallest() {
    let folder = with_index("a.pctl\t\ta\n");
    let bench = "pctl bench set.tsv --question smallest --out r.csv";
    folder.shell(bench).exits(0);
    assert_eq!(answers(&folder), [("sat".into(), Verdict::Correct)]);
}

#[test]
fn the_evidence_of_a_wrong_answer_repeats_it() {
    let folder = with_index("a.pctl\tunsat\ta,b\tapart\n");
    folder.shell("pctl bench set.tsv --out r.csv").exits(1);
    let again = "cd r.csv.faults && grep -q controller *.json && grep '^pctl solve' *.log";
    let command = folder.shell(again);
    command
        .exits(0)
        .prints("--inputs a --inputs b --assume apart");
    let again = format!("cd r.csv.faults && {}", command.stdout);
    folder.shell(&again).exits(0);
}

#[test]
fn faulty_inputs_are_placed() {
    let bench = "pctl bench set.tsv --out r.csv";
    let run = with_index("a.pctl\tsat\ta,bb\n").shell(bench);
    run.refuses("set.tsv:2:1").says("did you mean `b`");
    let run = with_index("a.pctl\t\ta\t\t2\n").shell(bench);
    run.refuses("set.tsv:2:1").says("instead of `minimum`");
    let folder = Folder::new();
    for (key, place, cause) in [
        ("inputs = 'aa'", "f.toml:4:10", "did you mean `a`"),
        ("inputs = '{{ m }}'", "f.toml:4:14", "undefined variable"),
        ("assume = '1'", "f.toml:4:10", "assume needs inputs"),
        ("minimum = 1\ninputs = 'a'", "f.toml:4:11", "`expected`"),
    ] {
        folder.write(
            "f.toml",
            format!("name = 'f'\nbound = 2\ntemplate = 'a'\n{key}"),
        );
        folder
            .shell("pctl generate f.toml")
            .refuses(place)
            .says(cause);
    }
}

#[test]
fn a_generated_file_names_the_options_that_give_its_answer() {
    let folder = Folder::new();
    let keys = "name = 'f'\nexpected = 'sat'\ninputs = 'a,{{ other }}'\nassume = '3'";
    let family = format!("{keys}\ntemplate = '''{CLASH}'''\nparameters.other = 'b'");
    folder.write("f.toml", family);
    let options = "--inputs a,b --assume 4";
    let run = folder.shell("pctl generate f.toml > f.pctl && head -n 1 f.pctl");
    run.exits(0).says(options).prints(options);
    let solve = format!("pctl solve f.pctl {options}");
    folder.shell(&solve).exits(0);
}

#[test]
fn the_twins_of_pumps_differ_only_with_their_inputs() {
    let folder = Folder::new();
    let run = folder.shell("pctl bench pumps --set n=3,5 --out r.csv");
    run.exits(0).prints("4 correct");
    let closed = "pctl generate pumps --set k=1 | pctl solve - --any";
    folder.shell(closed).exits(0);
}

#[test]
fn what_has_inputs_does_not_become_constraints() {
    let folder = with_index("a.pctl\tsat\t\nb.pctl\tunsat\ta,b\n");
    let run = folder.shell("pctl export set.tsv --format dimacs --out cnf");
    run.exits(0).says("set file=b.pctl is left out");
    assert!(!folder.read("cnf/index.tsv").contains("b.pctl"));
    let run = folder.shell("pctl export pumps --format smtlib --out smt");
    run.refuses("have no inputs");
    let run =
        folder.shell("pctl bench set.tsv --encoding paper --backend z3 --bound 2 --out r.csv");
    run.exits(0).says("b.pctl is left out").prints("1 correct");

    let tank = std::fs::read(repository().join("specs/examples/tank.json"));
    folder.write("tank.json", tank.unwrap());
    let run = folder.shell("pctl export tank.json --format smtlib --out fret");
    run.exits(0).says("is read without its inputs");
}

#[test]
fn an_index_may_declare_the_range_of_an_input() {
    let folder = Folder::new();
    folder.write("m.prism", "dtmc module m n : [0..2]; endmodule");
    let row = |answer, model| format!("P>=1 [ G (n>2 => false) ]\tn\t{answer}\t{model}\n");
    let index = |rows: String| format!("formula\tinputs\texpected\tdeclarations\n{rows}");
    folder.write("set.tsv", index(row("unsat", "") + &row("sat", "m.prism")));
    let bench = "pctl bench set.tsv --overwrite --out r.csv";
    folder.shell(bench).exits(0).prints("2 correct");
    folder.write("set.tsv", index(row("sat", "absent.prism")));
    folder.shell(bench).refuses("set.tsv:2:1").says("absent");
}
