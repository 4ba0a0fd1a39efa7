//! On safety, chance is no kinder than an adversary. So Spot's `ltlsynt` must agree.

use std::process::Command;

use itertools::Itertools;
use pctl_solve::solve;

use super::random::{Generator, Kind};
use super::{certifying, read};
use crate::support::{count_confirmed, seeds};

fn is_realizable(demands: &[String]) -> bool {
    let formula = demands.iter().map(|it| format!("({it})")).join(" & ");
    let formula = formula.replace("=>", "->").replace(',', ":");
    let mut ltlsynt = Command::new("ltlsynt");
    let ltlsynt = ltlsynt.args(["--ins=i,j", "--realizability", "-f", &formula]);
    let output = ltlsynt
        .output()
        .expect("ltlsynt is missing; use scripts/test");
    match String::from_utf8_lossy(&output.stdout).trim() {
        "REALIZABLE" => true,
        "UNREALIZABLE" => false,
        _ => panic!("{formula}: {}", String::from_utf8_lossy(&output.stderr)),
    }
}

#[test]
fn safety_is_realizable_just_if_ltlsynt_says_so() {
    let demands = |seed| {
        let mut generator = Generator::new(seed, Kind::Safety);
        (0..generator.rng.usize(1..=4))
            .map(|_| generator.demand())
            .collect()
    };
    let realizable = count_confirmed(seeds(300), demands, |_, demands| {
        let text = demands
            .iter()
            .map(|it| format!("P>=1 [ {it} ];"))
            .join("\n");
        let (specification, mut options) = (
            read(&format!("{text} i | j | true"), "i,j", ""),
            certifying(60_000),
        );
        (options.certificate, options.bound) = (false, 64);
        let outcome = solve(specification.formula(), &options).map_err(|it| it.to_string())?;
        match (outcome.consistent(), is_realizable(demands)) {
            (Some(found), expected) if found == expected => Ok(found),
            (found, expected) => Err(format!("{found:?}, but ltlsynt says {expected}")),
        }
    });
    let count = seeds(300).count();
    assert!(
        (count / 5..count * 4 / 5).contains(&realizable),
        "{realizable}"
    );
}
