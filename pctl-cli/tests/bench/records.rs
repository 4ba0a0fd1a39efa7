//! What a table records of how it was run, and that no failure loses it.

use crate::support::Folder;
use crate::{COUNTER, rows};

fn with_counter() -> Folder {
    let folder = Folder::new();
    folder.write("counter.toml", COUNTER);
    folder
}

#[test]
fn other_arguments_of_a_solver_are_never_pooled_with_the_old() {
    let folder = with_counter();
    let bench = |seed: u8, options: &str| {
        let table = format!("[mine]\nbase = 'z3'\nargs = ['smt.random_seed={seed}']");
        folder.write("b.toml", table);
        folder.shell(&format!(
            "pctl bench counter.toml --backends b.toml --backend mine {options}"
        ))
    };
    bench(1, "--out r.csv").exits(0);
    let command = &rows(&folder, "r.csv")[0].backend_command;
    assert_eq!(command, "z3 -in -smt2 'smt.random_seed=1'");
    bench(2, "--out r.csv --repeat 2").refuses("another command or `args`");
    bench(2, "--out other.csv").exits(0);
    folder
        .shell("pctl merge other.csv --out r.csv && pctl report r.csv")
        .prints("seed=1') | 2 | 2 |")
        .prints("seed=2') | 2 | 2 |");
}

#[test]
fn a_write_that_fails_leaves_the_table_as_it_was() {
    let folder = with_counter();
    folder.shell("pctl bench counter.toml --out r.csv").exits(0);
    let (files, table) = (folder.files(), folder.read("r.csv"));
    // With one block of 512 bytes the header fits, and a row does not.
    for (blocks, out) in [(0, "r.csv"), (1, "r.csv"), (0, "new.csv")] {
        let bench = format!("pctl bench counter.toml --overwrite --out {out}");
        let run = folder.shell(&format!("trap '' XFSZ; ulimit -f {blocks}; {bench}"));
        run.refuses(&format!("cannot write {out}"));
        assert_eq!(
            (folder.files(), folder.read("r.csv")),
            (files.clone(), table.clone())
        );
    }
    folder
        .shell("pctl bench counter.toml --overwrite --set n=4 --out r.csv")
        .exits(0);
    assert_eq!(rows(&folder, "r.csv").len(), 1);
}

#[test]
fn a_row_says_whether_the_solver_was_asked() {
    let folder = Folder::new();
    folder.write("torn.pctl", "P>0.6 [ X a ] & P>0.6 [ X !a ]");
    let run = folder
        .shell("pctl bench torn.pctl --bound 2 --encoding lazy,paper --backend yices --out r.csv");
    run.exits(0).says("(solver not asked)");
    // Here nothing is encoded, and the refutation asks the solver.
    folder
        .shell("pctl bench bias --set p=99/100 --bound 7 --threads 1 --out r.csv")
        .exits(0);
    let rows = rows(&folder, "r.csv");
    assert_eq!(
        [rows[0].solver_calls, rows[1].solver_calls],
        [Some(0), Some(2)]
    );
    assert!(rows[0].is_answered_without_solver() && rows[2].solver_calls > Some(0));
    assert_eq!(rows[2].encoding_size, Some(0));
}

#[test]
fn a_pinned_run_keeps_its_solver_on_one_core_and_too_many_are_refused() {
    let folder = with_counter();
    let wrapper = "grep Cpus_allowed_list /proc/self/status >cpus; exec yices-smt2";
    folder.write(
        "b.toml",
        format!("[spy]\ncommand = 'sh'\nargs = ['-c', '{wrapper}']"),
    );
    let bench =
        "pctl bench counter.toml --encoding paper --backends b.toml --backend spy --out r.csv";
    folder.shell(&format!("{bench} --pin")).exits(0);
    let cpus = folder.read("cpus");
    assert!(
        cpus.split_whitespace()
            .last()
            .unwrap()
            .parse::<u32>()
            .is_ok(),
        "{cpus}"
    );
    let row = &rows(&folder, "r.csv")[0];
    let model = folder.shell("sed -n 's/^model name.*: //p' /proc/cpuinfo | head -n 1");
    assert_eq!((row.cores, &*row.processor), (Some(1), model.stdout.trim()));
    folder
        .shell(bench)
        .refuses("another number of pinned cores");
    let crowd = format!("{bench} --pin --jobs 5000");
    folder.shell(&crowd).refuses("--pin needs 5000 cores");
}

#[test]
fn a_suite_names_its_configurations_unless_an_option_changes_them() {
    let folder = with_counter();
    folder.write(
        "study.toml",
        "cpu_limit = 50\n[[families]]\nfamily = 'counter.toml'\nparameters.n = 2\n\
         [[configurations]]\nname = 'Ours'\n\
         [[configurations]]\nname = 'Theirs on'\nencodings = ['paper']\nbackends = ['yices', 'z3']",
    );
    let names = |options: &str| {
        let bench = format!("pctl bench study.toml --overwrite --out r.csv {options}");
        folder.shell(&bench).exits(0);
        Vec::from_iter(rows(&folder, "r.csv").into_iter().map(|row| row.name))
    };
    assert_eq!(
        names("--threads 1"),
        ["Ours", "Theirs on yices", "Theirs on z3"]
    );
    assert_eq!(names("--backend yices"), ["", "Theirs on yices"]);
    assert_eq!(rows(&folder, "r.csv")[0].cpu_limit, Some(50.0));
}

#[test]
fn one_family_holds_both_kinds_of_chain_to_their_own_minimum() {
    let folder = Folder::new();
    let family = |ordinary: u8| {
        let minimum = format!("minimum = {{ simple = 4, ordinary = '{ordinary}' }}");
        let text = format!("name = 'f'\nbound = 'minimum'\n{minimum}\ntemplate = 'P=1/3 [ X a ]'");
        folder.write("f.toml", text);
    };
    family(2);
    let both = "pctl bench f.toml --out r.csv && pctl bench f.toml --chain ordinary --out r.csv";
    folder.shell(both).exits(0).prints("2 correct");
    let sizes = Vec::from_iter(
        rows(&folder, "r.csv")
            .iter()
            .map(|row| (row.bound, row.size)),
    );
    assert_eq!(sizes, [(4, Some(4)), (2, Some(2))]);
    assert!(!folder.shell("pctl report r.csv").stdout.contains("edition"));
    family(3);
    let run = folder.shell("pctl bench f.toml --chain ordinary --out off.csv");
    run.exits(1).prints("expects size 3");
}
