//! The builder alone, on systems whose best chain is known, and on planted and random formulas.

use fastrand::Rng;
use itertools::Itertools;
use pctl_analysis::{MS, Work};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Rational, Stop, Stopped};
use pctl_local_search::{Built, ChainBuilder};
use pctl_model::{Chain, check};
use pctl_solve::{ChainKind, Technique};

use super::planted::{plant, random_chain};
use crate::support::{Setting, parse, seeds};

/// Its first guess within this much work, which must be a model.
fn build_within(text: &str, most: Work) -> Option<Chain> {
    let (formula, stop, mut work) = (parse(text), Stop::new(), 0);
    let normal = NormalForm::new(&formula, &stop).unwrap();
    let mut builder = ChainBuilder::new(&normal, &stop);
    while work < most {
        match builder.advance(&mut work).unwrap() {
            Built::Pending => {}
            Built::Finished => break,
            Built::Guess(chain) => {
                assert_eq!(chain.satisfies(&formula, &stop), Ok(true), "{text}");
                return Some(chain);
            }
        }
    }
    None
}

fn build(text: &str) -> Chain {
    build_within(text, 1000 * MS).unwrap_or_else(|| panic!("no model of {text}"))
}

fn each(count: usize, separator: &str, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).join(separator)
}

fn rule(premise: &str, bound: &str) -> String {
    format!("P>=1 [ G {premise} => {bound} ];")
}

fn rate(premise: &str, event: &str, low: f64, high: f64) -> String {
    let bounds = format!("P>={low:.3e} [ X {event} ] & P<={high:.3e} [ X {event} ]");
    rule(premise, &bounds)
}

fn all_up(units: usize) -> String {
    each(units, " & ", |unit| format!("up{unit}"))
}

/// Units that are up at first, fail at `rate` to three times that, and obey `repair` once down.
fn units(count: usize, low: f64, repair: impl Fn(&str) -> String) -> String {
    let rules = each(count, "", |unit| {
        let (up, down) = (format!("up{unit}"), format!("!up{unit}"));
        rate(&up, &down, low, 3.0 * low) + &rule(&down, &repair(&up))
    });
    format!("{}; {rules}", all_up(count))
}

fn deadline(up: &str) -> String {
    format!("P>=0.9 [ F<=8 {up} ]")
}

/// The chance of an event in so many steps.
fn within(steps: f64, each: f64) -> f64 {
    -(steps * (-each).ln_1p()).exp_m1()
}

fn fleet(count: usize) -> String {
    let least = 1.0 - 0.98 * within(100.0, count as f64 * 3e-5);
    let goal = format!("P<={least} [ G<=100 {} ]", all_up(count));
    units(count, 1e-5, deadline) + &goal
}

fn pipeline(stages: usize, stage: impl Fn(usize) -> String, steps: usize, most: f64) -> String {
    let rules = each(stages, "", |index| {
        let (own, next) = (stage(index), stage(index + 1));
        let wait = (index % 3 == 0).then(|| rule(&own, &format!("P<=0.05 [ F<=6 {next} ]")));
        rule(&own, &format!("P>=0.99 [ F<=20 {next} ]")) + &wait.unwrap_or_default()
    });
    let (first, last) = (stage(0), stage(stages));
    format!("{first}; {rules} P<={most} [ F<={steps} {last} ]")
}

#[test]
fn a_fleet_takes_a_state_for_each_unit_and_few_edges() {
    let chain = build(&fleet(60));
    let edges: usize = (0..chain.size()).map(|it| chain.successors(it).len()).sum();
    assert!(chain.size() <= 63 && edges <= 4 * 63, "{edges} edges");
    assert_eq!(build(&fleet(60)), chain);
}

#[test]
fn a_pipeline_loses_all_that_each_stage_may() {
    let least = 0.99f64.powi(12) + 1e-9;
    let labels = each(13, ", ", |index| format!("s{index}"));
    let one_hot = format!("P>=1 [ G exactlyOneOf(idle, {labels}) ];");
    for text in [
        pipeline(12, |index| format!("stage={index}"), 240, least),
        pipeline(12, |index| format!("s{index}"), 1_000_000_000, least),
        one_hot + &pipeline(12, |index| format!("s{index}"), 240, least),
    ] {
        assert!(build(&text).size() <= 45);
    }
}

#[test]
fn promises_are_kept_late_where_only_that_meets_the_goal() {
    assert!(build(&pipeline(3, |index| format!("stage={index}"), 59, 0.1)).size() > 59);
}

#[test]
fn a_voter_fails_as_often_and_as_seldom_as_it_can() {
    let down = |units: Vec<usize>| units.iter().map(|unit| format!("!up{unit}")).join(" & ");
    let failed = (0..6).combinations(3).map(down).join(" | ");
    let most = 0.98 * within(1e9, 6.0 * 3e-12 / 3.0);
    let slow = |up: &str| format!("{} & P<=0.4 [ X {up} ]", deadline(up));
    for rules in [units(6, 1e-12, deadline), units(6, 1e-12, slow)] {
        build(&format!("{rules} P>={most} [ F<=1000000000 {failed} ]"));
        build(&format!("{rules} P<=0 [ F<=1000000000 {failed} ]"));
    }
}

#[test]
fn units_that_wear_their_neighbours_need_few_states() {
    let rules = each(20, "", |unit| {
        let (own, other) = (format!("up{unit}"), format!("up{}", (unit + 1) % 20));
        let (down, low) = (format!("!{own}"), (10 + 4 * unit) as f64 * 1e-7);
        rate(&format!("{own} & {other}"), &down, low, 2.0 * low)
            + &rate(&format!("{own} & !{other}"), &down, 1e2 * low, 2e2 * low)
            + &rule(&down, &deadline(&own))
    });
    let (all, most) = (all_up(20), 1.0 - 1.02 * within(100.0, 86e-7));
    assert!(build(&format!("{all}; {rules} P>={most} [ G<=100 {all} ]")).size() <= 100);
}

#[test]
fn rates_may_be_given_over_many_steps() {
    let rules = each(8, "", |unit| {
        let fails = format!("[ F<=100 !up{unit} ]");
        let up = format!("up{unit}");
        rule(&up, &format!("P>=0.001 {fails} & P<=0.002 {fails}"))
            + &rule(&format!("!{up}"), &deadline(&up))
    });
    let (all, least) = (all_up(8), 1.0 - 0.98 * within(8.0, 0.002));
    build(&format!("{all}; {rules} P<={least} [ G<=100 {all} ]"));
}

#[test]
fn a_repair_is_just_slow_enough() {
    let rules = rate("s=0", "s=1", 1e-5, 2e-5)
        + &rate("s=1", "s=2", 1e-6, 2e-6)
        + &rule("s=0", "P>=1 [ X s=0 | s=1 ]")
        + &rule("s=1", "P>=1 [ X s>=0 & s<=2 ] & P<=0.5 [ X s=0 ]")
        + &rule("s=1", &deadline("s=0"))
        + &rule("s=2", "P>=1 [ X s=2 ]");
    let most = 0.98 * within(1e4, 2e-5 * 2e-6 / (1.0 - 0.1f64.powf(0.125)));
    build(&format!("s=0; {rules} P>={most} [ F<=10000 s=2 ]"));
}

#[test]
fn a_goal_with_two_sides_gets_rates_between_their_limits() {
    let rules = each(2, "", |wear| {
        let (own, next) = (format!("wear={wear}"), format!("wear={}", wear + 1));
        rate(&own, &next, 1e-9, 3e-9) + &rule(&own, &format!("P>=1 [ X {own} | {next} ]"))
    });
    let goal = "[ F<=1000000 wear=2 ]";
    build(&format!(
        "wear=0; {rules} P>=1.5e-6 {goal}; P<=1.53e-6 {goal}"
    ));
}

fn value(chain: &Chain, path: &str) -> Rational {
    let formula = parse(&format!("P>=1/2 [ {path} ]"));
    let evaluation = check(chain, &formula, &[formula.root()], &Stop::new()).unwrap();
    evaluation.probability(formula.root(), 0).unwrap().unwrap()
}

/// The planted queue has the extreme rates, so no other meets the goal, and none gets beyond it.
#[test]
fn a_queue_reaches_its_exact_optimum() {
    for seed in seeds(12) {
        let (mut rng, is_full) = (Rng::with_seed(seed), seed % 2 == 0);
        let (top, mut rows, mut text) = (rng.usize(3..=20), Vec::new(), "q=0;".to_string());
        for level in 0..top {
            let (mut row, mut rest) = (Vec::new(), Rational::ONE);
            let (below, own) = (level.saturating_sub(1), format!("q={level}"));
            for next in [below, level + 1].into_iter().filter(|&next| next != level) {
                let limits = [rng.u8(5..20), rng.u8(20..45)];
                let [low, high] = limits.map(|it| Rational::from(it) / Rational::from(100));
                // Without a lower limit, no row asks for the next level.
                let low = if is_full && next > level {
                    Rational::ZERO
                } else {
                    low
                };
                text += &rule(
                    &own,
                    &format!("P>={low} [X q={next}] & P<={high} [X q={next}]"),
                );
                let share = if is_full == (next > level) { high } else { low };
                rest -= &share;
                row.push((next, share));
            }
            text += &rule(&own, &format!("P>=1 [ X q>={below} & q<={level}+1 ]"));
            rows.push([row, vec![(level, rest)]].concat());
        }
        rows.push(vec![(top, Rational::ONE)]);
        let mut chain = Chain::new(0, rows).unwrap();
        (0..=top).for_each(|level| chain.set_value(level, "q", level as i64));
        let path = format!("F<={} q={top}", 2 * top);
        let best = value(&chain, &path);
        let (sign, percent) = if is_full { (">=", 101) } else { ("<=", 99) };
        build(&format!("{text} P{sign}{best} [ {path} ]"));
        let beyond = best * Rational::from(percent) / Rational::from(100);
        let text = format!("{text} P{sign}{beyond} [ {path} ]");
        assert_eq!(build_within(&text, 20 * MS), None, "seed {seed}");
    }
}

#[test]
fn equations_on_every_edge_give_the_planted_chain() {
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(2..=25);
        let chain = random_chain(&mut rng, size);
        let rules = each(size, "", |state| {
            let edge = |(next, share): &(_, _)| format!("P={share} [ X at={next} ]");
            let row = chain.successors(state).iter().map(edge).join(" & ");
            rule(&format!("at={state}"), &row)
        });
        let paths = [
            format!("F<=12 at={}", size - 1),
            format!("G at!={}", size / 2),
        ];
        let goals = paths.map(|path| format!("P={} [ {path} ]", value(&chain, &path)));
        assert_eq!(
            build(&format!("at=0; {rules} {}", goals.join(";"))).size(),
            size
        );
    }
}

/// These nest every operator, so a claim that the rows do not secure would show as a wrong guess.
#[test]
fn its_guesses_for_random_formulas_are_models() {
    let is_built =
        |&seed: &u64| build_within(&plant(seed, 8, Some(2)).1.join(" & "), 10 * MS).is_some();
    let (built, all) = (seeds(150).filter(is_built).count(), seeds(150).count());
    eprintln!("{built} of {all} formulas got a model");
    assert!(all < 100 || 2 * built >= all);
}

#[test]
fn it_leaves_alone_what_unfolds_to_a_huge_tree() {
    let parity = each(60, " <=> ", |index| format!("P>=0.5 [ X a{index} ]"));
    let text = format!("P>=0.5 [ X ({parity}) ]");
    assert_eq!(build_within(&text, Work::MAX), None);
}

#[test]
fn it_ends_at_the_signal() {
    let stop = Stop::new();
    let normal = NormalForm::new(&parse(&fleet(3)), &stop).unwrap();
    stop.interrupt();
    let result = ChainBuilder::new(&normal, &stop).advance(&mut 0);
    assert_eq!(result.err(), Some(Stopped::Interrupted));
}

#[test]
fn the_search_shows_its_chain_unless_the_technique_is_off() {
    for &chain in ChainKind::ALL {
        let search = |text: &str, without: &[Technique]| {
            let setting = Setting::new("builder", 8, 120_000, |options| {
                (options.chain, options.without) = (chain, without.into());
                (options.patience, options.tuning.finder_head_start) = (MS, 0);
            });
            setting.solve(&parse(text)).unwrap()
        };
        let text = pipeline(30, |index| format!("stage={index}"), 600, 0.74);
        assert_eq!(search(&text, &[]).consistent(), Some(true), "{chain}");
        for without in [&[][..], &[Technique::Builder]] {
            let engines = search("P=0.3 [ X a ]", without).statistics.engines;
            assert_eq!(
                engines.iter().any(|it| it.name == "builder"),
                without.is_empty()
            );
        }
    }
}
