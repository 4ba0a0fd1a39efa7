//! Submissions to a real Slurm, which `scripts/local-slurm` starts on loopback.

use crate::support::{Folder, Run, repository};
use crate::{COUNTER, jobs};

/// Harmless unless a shell, or Slurm, takes it for more than text.
const NAME: &str = "a'b\" $(touch owned) `touch owned` %j \\ \n#SBATCH --bad";

fn on_a_cluster(folder: &Folder, script: &str) -> Run {
    let mut cluster = folder.command(repository().join("scripts/local-slurm").to_str().unwrap());
    cluster.args(["run", "sh", "-c", script]).env("NAME", NAME);
    // `nproc` then says 1, as it does on many a login node.
    cluster.env("OMP_NUM_THREADS", "1");
    cluster.output().unwrap().into()
}

#[test]
fn an_array_of_shards_merges_into_one_table() {
    let folder = Folder::new();
    folder.write(
        &format!("{NAME}.toml"),
        COUNTER.replace("\"counter\"", "\"$(touch owned)\""),
    );
    let script = r#"set -e
        bench() { pctl bench "$NAME.toml" --set n=1..5 --repeat 2 "$@"; }
        bench --out local.csv
        bench --out "$NAME.csv" --slurm 3 --wait --sbatch=--time=5
        cp "$NAME.csv" first.csv
        bench --out "$NAME.csv" --slurm 3 --wait
        if bench --out "$NAME.csv" --slurm 3 --overwrite --sbatch=--partition=none; then exit 9; fi
        cmp "$NAME.csv" first.csv
        test -z "$(find . -name owned)""#;
    let run = on_a_cluster(&folder, script);
    run.exits(0).prints("10 correct").says("Slurm refused");
    assert_eq!(jobs(&folder, "first.csv"), jobs(&folder, "local.csv"));
    assert_eq!(
        jobs(&folder, &format!("{NAME}.csv.shards/shard-1-of-3.csv")).len(),
        2
    );
    assert!(
        folder
            .read(&format!("{NAME}.csv.shards/shard-2.log"))
            .contains("holds 4 of 4 runs")
    );
}

#[test]
fn a_submission_that_would_repeat_or_replace_rows_is_refused() {
    let folder = Folder::new();
    let submit = "pctl bench psi0 --out r.csv --slurm 3";
    folder
        .shell(&format!("PATH=$(dirname $(command -v pctl)); {submit}"))
        .refuses("cannot run sbatch");
    folder.write("r.csv", "mine");
    folder
        .shell(&format!("{submit} --dry-run"))
        .refuses("r.csv exists");
    folder.write("r.csv.shards/shard-1-of-2.csv", "");
    folder
        .shell(&format!("{submit} --dry-run"))
        .refuses("not from a submission of 3 shards");
    folder
        .shell(&format!("{submit} --dry-run --overwrite"))
        .exits(0);
    assert_eq!(folder.read("r.csv"), "mine");
}

#[test]
fn a_task_that_is_cut_short_does_not_pass_for_complete() {
    let folder = Folder::new();
    folder.write("counter.toml", COUNTER);
    // As at Slurm's time limit, the job gets SIGTERM in the middle of a check.
    folder.write(
        "solvers.toml",
        "[mock]\ncommand = 'sh'\nargs = ['-c', 'while read -r line; do case $line in \
         *get-info*) echo unsupported ;; *check-sat*) kill $PPID ;; esac; done']",
    );
    let bench = "pctl bench counter.toml --encoding paper --backend yices,mock \
                 --backends solvers.toml --out r.csv --slurm 1 --wait";
    let run = on_a_cluster(&folder, bench);
    run.exits(3).says("ended early").says("holds 1 of 4 runs");
}

#[test]
fn options_reach_only_the_job_that_they_suit() {
    let folder = Folder::new();
    let script = r#"set -e
        submit() { pctl bench psi0 --out r.csv --slurm 3 --sbatch=--hold "$@"; }
        queue() { squeue --noheader --array --format='%j %C' | sort | uniq -c | xargs; scancel -p local; }
        expect() { found=$(queue); [ "$found" = "$1" ] || { echo "found $found" >&2; exit 9; }; }
        submit --sbatch=--quiet --sbatch=--array=1-3%1 | grep 'array [0-9][0-9]*, and job [0-9]'
        expect '3 pctl-bench 2 1 pctl-merge 1'
        submit --sbatch=-HQa --sbatch=1-2 --threads 1 --jobs 2
        expect '2 pctl-bench 2 1 pctl-merge 1'
        SBATCH_ARRAY_INX=2-3 submit --jobs 4 --sbatch=-c1
        expect '2 pctl-bench 1 1 pctl-merge 1'
        if submit --jobs 5000; then exit 9; fi
        expect ''"#;
    let run = on_a_cluster(&folder, script);
    run.exits(0).says("Each task asks for 10000 CPUs");
    let wrapped = folder.shell("pctl bench psi0 --out r.csv --slurm 3 --sbatch=--test-only");
    wrapped.refuses("--dry-run");
}

#[test]
fn a_partition_that_gives_a_task_one_cpu_takes_the_default_engine() {
    let script = r#"set -e
        scontrol update partitionname=local MaxCPUsPerNode=1
        pctl bench psi0 --out r.csv --slurm 1 --sbatch=--hold
        squeue --noheader --format='%j %C'
        ! pctl bench psi0 --out r.csv --slurm 1 --threads 2"#;
    let run = on_a_cluster(&Folder::new(), script);
    run.exits(0).prints("pctl-bench 1").says("asks for 2 CPUs");
}

#[test]
fn a_refused_merge_takes_the_array_with_it() {
    let folder = Folder::new();
    // As at a limit on the number of jobs, which only the second submission meets.
    folder.write(
        "bin/sbatch",
        "#!/bin/sh\ncase $* in *--dependency*) set -- --partition=none \"$@\" ;; esac\n\
         exec \"$SBATCH\" \"$@\"\n",
    );
    let script = r#"chmod +x bin/sbatch; export SBATCH="$(command -v sbatch)"; PATH=$PWD/bin:$PATH
        pctl bench psi0 --out r.csv --slurm 3 --sbatch=--quiet --sbatch=--hold; status=$?
        [ -z "$(squeue --noheader)" ] && exit $status"#;
    let run = on_a_cluster(&folder, script);
    run.exits(2).says("refused merge.sh").says("was cancelled");
}

#[test]
fn the_merge_goes_to_the_cluster_that_got_the_array() {
    let folder = Folder::new();
    // Several clusters need Slurm's database, so this answers as `sbatch --parsable` does there.
    folder.write("bin/sbatch", "#!/bin/sh\necho \"$*\" >call; echo '7;b'\n");
    for options in ["--sbatch=--clusters=a,b", "--sbatch=-M --sbatch=a,b"] {
        let submit = "chmod +x bin/sbatch; PATH=$PWD/bin:$PATH pctl bench psi0 --out r.csv";
        folder
            .shell(&format!("{submit} --slurm 2 {options}"))
            .exits(0);
        let call = folder.read("call");
        assert!(call.contains(" --clusters=b ") && call.contains("afterany:7"));
        assert!(!call.contains("a,b") && !call.contains("-M"), "{call}");
    }
}

#[test]
fn relative_paths_start_in_the_current_folder() {
    let folder = Folder::new();
    folder.write("counter.toml", COUNTER);
    folder.write("logs/input", "");
    let script = "set -e; bench='pctl bench counter.toml --slurm 1 --wait'
        $bench --out a.csv --sbatch=--output=logs/%x.log
        $bench --out b.csv --sbatch=--input=logs/input";
    on_a_cluster(&folder, script).exits(0);
    for log in ["logs/pctl-bench.log", "b.csv.shards/shard-1.log"] {
        assert!(folder.read(log).contains("2 correct"), "{log}");
    }
    assert!(folder.path("b.csv.shards/merge.log").exists());
}
