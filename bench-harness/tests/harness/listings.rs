//! Property files and indexes as families.

use std::fs;

use pctl_bench_harness::{Error, Expected, Family, Instance, Minimum};

use crate::support::{assert_holds, instances, utf16};

/// The members of `set/index.tsv`, beside which `a.pctl` is good and `bad.pctl` is not.
fn members(index: impl AsRef<[u8]>) -> Result<Vec<Instance>, Error> {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("set");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("a.pctl"), "P>0 [ X a ];\nR=? [ F a ];").unwrap();
    fs::write(folder.join("bad.pctl"), "a;\nP>0 [ X ]").unwrap();
    fs::write(folder.join("index.tsv"), index).unwrap();
    instances(&Family::load(folder.join("index.tsv"))?)
}

#[test]
fn an_index_of_files_is_read_however_it_was_saved() {
    let plain = "file\texpected\tsource\na.pctl\tsat\t\n";
    for index in [
        plain.into(),
        utf16(&plain.replace('\n', "\r\n")),
        "# Notes\n\n\"Expected\"\t\"File\"\n SAT \t\"a.pctl\"".into(),
    ] {
        let [only] = &members(index).unwrap()[..] else {
            panic!("not one member");
        };
        assert_eq!(only.to_string(), "set file=a.pctl");
        assert_eq!(
            (only.expected, only.minimum, only.bound),
            (Some(Expected::Sat), None, 64)
        );
        assert_holds(&only.warnings.concat(), &["line 2", "skipped"]);
    }
}

#[test]
fn an_index_may_hold_the_formulas_with_their_quotes() {
    let index =
        "bound\tminimum\tformula\n4\t1.0\t\"a\" & \"b\"\n3\tnone\t\"\"\"a\"\" & !\"\"a\"\"\"\n";
    let members = members(index).unwrap();
    let summary = |it: &Instance| (it.to_string(), it.bound, it.minimum, it.text.clone());
    assert_eq!(
        Vec::from_iter(members.iter().map(summary)),
        [
            (
                "set line=2".into(),
                4,
                Some(Minimum::Size(1)),
                r#""a" & "b""#.into()
            ),
            (
                "set line=3".into(),
                3,
                Some(Minimum::NoModel),
                r#""a" & !"a""#.into()
            ),
        ]
    );
}

#[test]
fn a_fault_in_an_index_is_placed() {
    for (index, place, cause) in [
        ("", "index.tsv", "`file` or `formula`"),
        (
            "file,expected\na.pctl,sat",
            "index.tsv:1:1",
            "separated by tabs",
        ),
        ("file\n", "index.tsv", "lists nothing"),
        (
            "file\texpected\na.pctl\tyes",
            "index.tsv:2:8",
            "sat, unsat or unknown",
        ),
        ("file\tbound\na.pctl\t0", "index.tsv:2:8", "from 1 to 4096"),
        ("expected\tfile\nsat", "index.tsv:2:1", "no `file`"),
        ("file\na.pctl\na.pctl", "index.tsv:3:1", "twice"),
        ("file\nabsent.pctl", "index.tsv:2:1", "absent.pctl"),
        ("file\nbad.pctl", "bad.pctl:2:9", "expected"),
        ("formula\na &", "index.tsv:2:1", "expected"),
    ] {
        assert_holds(&members(index).unwrap_err().to_string(), &[place, cause]);
    }
}
