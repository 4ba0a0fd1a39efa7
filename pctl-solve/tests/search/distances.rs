//! The rules that count steps and successors, on formulas made for them, against enumeration of both
//! kinds of chain and against searches without them.

use pctl_analysis::rules::Argument;
use pctl_solve::Technique;

use crate::agreement::compare;
use crate::enumeration::{Enumeration, LARGEST};
use crate::formulas::Generator;
use crate::rules::arguments;
use crate::support::{Setting, analyse, count_confirmed, hurry_the_finders, parse, seeds};

const BOUND: usize = 5;

fn waits(seed: u64) -> Vec<String> {
    let mut generator = Generator::new(seed);
    let (goal, mut conjuncts) = (generator.literal(), Vec::new());
    let (other, hold) = (generator.literal(), generator.literal());
    let steps = generator.rng.usize(1..=2);
    conjuncts.push(generator.pick(&[
        format!("P>=1 [ G<={steps} !({goal}) ]"),
        format!("P>=1 [ !({goal}) U[{},4] {other} ]", steps + 1),
        format!("P<=0 [ {hold} U<={steps} {goal} ] & P>0 [ {hold} U {goal} ]"),
        format!(
            "P>=1 [ G {other} => P>=1 [ G[1,{}] !({goal}) ] ]",
            steps + 1
        ),
        format!("P>0 [ F {other} & P>=1 [ G<={steps} !({goal}) ] & P>0 [ F {goal} ] ]"),
    ]));
    let bound = generator.pick(&[">0", ">=1", "=1/2"]);
    let reached = format!(
        "P{bound} [ F{} {goal} ]",
        generator.pick(&["", "<=4", "=3"])
    );
    conjuncts.push(generator.pick(&[format!("P>=1 [ G {reached} ]"), reached]));
    conjuncts.extend((0..generator.rng.usize(..3)).map(|_| generator.state(2)));
    conjuncts
}

/// Modes that fall due, and may not follow each other in any order.
fn schedules(seed: u64) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut conjuncts = Vec::new();
    for mode in 0..3 {
        let due = format!("P>=1 [ F<={} x={mode} ]", random.usize(2..6));
        match random.usize(..6) {
            0 => {}
            1 => conjuncts.push(due),
            _ => conjuncts.push(format!("P>=1 [ G {due} ]")),
        }
        for next in (0..3).filter(|_| random.bool()) {
            conjuncts.push(format!("P>=1 [ G x={mode} => P>=1 [ X x!={next} ] ]"));
        }
    }
    conjuncts.push(["true", "true", "x=0", "x=3"][random.usize(..4)].into());
    conjuncts
}

#[track_caller]
fn assert_sound(
    conjuncts_of: fn(u64) -> Vec<String>,
    technique: Technique,
    is_the_rule: fn(&Argument) -> bool,
) {
    let settings = [
        Setting::new("with the rule", BOUND, 5000, |_| ()),
        Setting::new("finders first", BOUND, 5000, |o| {
            hurry_the_finders(o);
        }),
        Setting::new("without it", BOUND, 5000, |o| o.without = vec![technique]),
        Setting::new("unpinned", BOUND, 5000, |o| {
            o.without = vec![Technique::Pinning];
        }),
    ];
    let (mut simple, mut ordinary) = (Enumeration::new(), Enumeration::ordinary());
    let fired = count_confirmed(seeds(150), conjuncts_of, |_, conjuncts| {
        let formula = parse(&conjuncts.join(" & "));
        let analysis = analyse(&formula, &[], BOUND);
        let mut used = analysis.cases().iter().flat_map(|c| arguments(&c.real));
        if !used.any(is_the_rule) {
            return Ok(false);
        }
        compare(conjuncts, &settings, &mut simple)?;
        let least = analysis.real_states().least();
        match ordinary.minimum(&formula) {
            Some(size) if size < least.min(LARGEST + 1) => {
                Err(format!("an ordinary chain of {size} states is ruled out"))
            }
            _ => Ok(true),
        }
    });
    assert!(fired >= 10, "it fired {fired} times");
}

#[test]
fn distances_lose_no_model() {
    let is_the_rule = |rule: &Argument| matches!(rule, Argument::Distance(..));
    assert_sound(waits, Technique::Waypoints, is_the_rule);
}

#[test]
fn counting_successors_loses_no_model() {
    let is_the_rule = |rule: &Argument| matches!(rule, Argument::Successors(_));
    assert_sound(schedules, Technique::Lassos, is_the_rule);
}
