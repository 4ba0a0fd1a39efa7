use pctl_ast::Formula;
use pctl_bench_harness::{Family, Instance, Minimum, shipped_families};
use pctl_solve::{Options, solve};

use crate::support::{assert_holds, fixture, instances, utf16, with_file};

const REFERENCES: &str = "../../../pctl-solve/tests/cases/families";

fn shipped(name: &str, values: &str) -> Vec<Instance> {
    let mut family = Family::shipped(name).unwrap();
    for (name, value) in values.split(' ').filter_map(|pair| pair.split_once('=')) {
        family.set(name, value).unwrap();
    }
    instances(&family).unwrap()
}

#[test]
fn shipped_families_parse_to_their_reference_members() {
    for (name, values, reference, minimum) in [
        ("bias", "p=3/10", "bias_3_10", 5),
        ("broken", "u=10 r=1", "broken_10_1", 2),
        ("broken", "u=10 r=3", "broken_10_3", 4),
        ("channel", "u=3", "channel_3", 4),
        ("counter", "n=5", "counter_5", 5),
        ("die", "n=6", "die_6", 12),
        ("psi0", "", "psi0", 7),
        ("tree", "n=3", "tree_3", 7),
    ] {
        let instance = &shipped(name, values)[0];
        let reference = std::fs::read_to_string(fixture(&format!("{REFERENCES}/{reference}.pctl")));
        let [ours, theirs] = [&instance.text, &reference.unwrap()]
            .map(|text| text.parse::<Formula>().unwrap().to_string());
        assert_eq!(ours, theirs);
        assert_eq!(
            (instance.bound, instance.minimum),
            (minimum, Some(Minimum::Size(minimum)))
        );
    }
}

#[test]
fn every_shipped_family_generates_its_grid_under_its_own_name() {
    assert!(shipped_families().len() >= 14);
    for name in shipped_families() {
        let instances = shipped(name, "");
        assert!(instances.iter().all(|instance| instance.family == name));
    }
}

#[test]
fn argued_minima_are_those_that_the_search_finds() {
    for (name, values) in [
        ("retransmission", "n=1..2"),
        ("buffer", "n=1..4"),
        ("reach", "n=3..5"),
        ("attempts", "n=2"),
        ("tdma", "n=1..3"),
        ("delay", "k=1..3"),
        ("appendix-a", "n=1,3 holes=1,2"),
        ("appendix-b", "n=1,2 holes=1,2"),
        ("die", "n=1..2"),
        ("channel", "u=1"),
        ("broken", "u=2 r=1..2"),
        ("counter", "n=1..2"),
        ("tree", "n=1..2"),
    ] {
        for instance in shipped(name, values) {
            let outcome = solve(&instance.text.parse().unwrap(), &Options::default()).unwrap();
            assert!(outcome.minimal, "{instance}");
            assert_eq!(
                outcome.size().map(Minimum::Size),
                instance.minimum,
                "{instance}"
            );
        }
    }
}

#[test]
fn a_seed_fixes_a_random_formula() {
    let texts: Vec<_> = shipped("random", "seed=3,4")
        .into_iter()
        .map(|i| i.text)
        .collect();
    assert!(texts[0].starts_with("P=1/2 [ G<=3 !\"a\" ];\nP=1/4 [ X !\"b\" ];\n"));
    assert_ne!(texts[0], texts[1]);
}

#[test]
fn a_family_file_of_version_0_1_still_reads_alike() {
    let instances = instances(&Family::load(fixture("family-0.1.toml")).unwrap()).unwrap();
    let summary = |i: &Instance| format!("{i}: {} {:?}", i.bound, i.minimum);
    assert_eq!(
        Vec::from_iter(instances[..4].iter().map(summary)),
        [
            "compatible open=true n=1 p=1/3 q=0.25: 2 Some(Size(1))",
            "compatible open=true n=3 p=1/3 q=0.25: 4 Some(Size(3))",
            "compatible open=true n=9 p=1/3 q=0.25: 3 None",
            "compatible open=false n=1 p=1/3 q=0.25: 3 Some(NoModel)",
        ]
    );
    // The first two numbers of SplitMix64 from the seed 1, modulo 100.
    let line = r#"P>=1/3 [ X ("p0" & !"p1" & !"p2" & !"p3") ] & P>=0.25 [ F (!"x1" & !"x3") ];"#;
    assert_holds(&instances[0].text, &["// 65 19 1\n", line]);
}

#[test]
fn any_text_encoding_gives_the_same_family() {
    let text = "# é\nname = \"café\"\nbound = 2\ntemplate = '''\n\"a{{ n }}\"\n& true'''\n[parameters]\nn = 1\n";
    let read = |bytes: &[u8]| {
        with_file(bytes, |path| {
            instances(&Family::load(path).unwrap()).unwrap()
        })
    };
    let clean = read(text.as_bytes());
    assert_eq!(
        (&*clean[0].to_string(), &*clean[0].text),
        ("café n=1", "\"a1\"\n& true\n")
    );
    let windows = text.replace('\n', "\r\n");
    let latin: Vec<u8> = windows.chars().map(|character| character as u8).collect();
    for bytes in [
        format!("\u{feff}{windows}").into_bytes(),
        utf16(&windows),
        latin,
    ] {
        assert_eq!(read(&bytes), clean);
    }
}

#[test]
fn a_range_may_be_written_as_on_the_command_line() {
    let text = "name = 'f'\nbound = 'n'\ntemplate = 'true'\nparameters.n = ['2..4', 9]";
    let members = with_file(text, |path| instances(&Family::load(path).unwrap()));
    let bounds = members.unwrap().into_iter().map(|member| member.bound);
    assert!(bounds.eq([2, 3, 4, 9]));
}
