//! One conflict of each kind, beside a twin that differs in one number and has a model.

use pctl_solve::{ChainKind, Status};

use super::refute;
use crate::support::{Setting, parse};

/// `text` has a model with `met` in place of `?`, and none with `missed`.
fn twins(text: &str, missed: &str, met: &str) {
    let [missed, met] = [missed, met].map(|bound| text.replace('?', bound));
    let certificate = refute(&parse(&missed), 2_000_000_000);
    assert!(certificate.is_some(), "not refuted: {missed}");
    assert!(refute(&parse(&met), 50_000_000).is_none(), "refuted: {met}");
    let search = Setting::new("any model", 64, 60_000, |options| {
        (options.chain, options.any) = (ChainKind::Ordinary, true);
    });
    let outcome = search.solve(&parse(&met)).unwrap();
    assert_eq!(outcome.status, Status::Sat, "{met}");
}

#[test]
fn a_product_is_exact() {
    twins(
        "P>=0.01 [X f]; P>=1 [G f => P>=0.05 [X c]]; P? [F c]",
        "<5e-4",
        "<=5e-4",
    );
    twins(
        "P>=1/3 [X f]; P>=1 [G f => P>=1/7 [X c]]; P? [F<=9 c]",
        "<1/21",
        "<=1/21",
    );
    twins("P>=1/2 [X P>=1/2 [X a]]; P? [F=2 a]", "<1/4", "<=1/4");
}

#[test]
fn a_hazard_adds_up() {
    let hazard = "up; P>=1 [G up => P>=1e-3 [X !up]]";
    twins(&format!("{hazard}; P>=? [G<=1000 up]"), "0.368", "0.367");
    twins(
        "up; P>=1 [G up => P>=1e-9 [X !up]]; P>=? [G up]",
        "0.001",
        "0",
    );
    twins(
        "up; P>=1 [G up => P<=1e-9 [X !up]]; P>=? [F<=100 !up]",
        "1.01e-7",
        "0.99e-7",
    );
    twins(
        "!a; P>=1 [G P<=0.1 [X a]]; P>=? [F[5,7] a]",
        "0.272",
        "0.27",
    );
}

#[test]
fn a_long_step_bound_is_no_obstacle() {
    twins(
        "up; P>=1 [G up => P>=0.1 [X !up]]; P<=? [F<=1000000 !up]",
        "0.999",
        "1",
    );
    let race =
        "s=0; P>=1 [G s=0 => P>=0.5 [X s=1] & P>=1 [X s<=2 & s>=0]]; P>=1 [G s=1 => P>=1 [X s=1]]";
    let (missed, met) = ("0.51 [F<=1000000 s=2]", "0.5 [F s=2]");
    twins(&format!("{race}; P>=?"), missed, met);
}

#[test]
fn a_walk_is_bounded_from_both_sides() {
    let step = |x: i32| {
        format!(
            "P>=1 [G x={x} => P=0.5 [X x={}] & P=0.5 [X x={}]];",
            x - 1,
            x + 1
        )
    };
    let ends = "P>=1 [G x=0 => P>=1 [X x=0]]; P>=1 [G x=7 => P>=1 [X x=7]]";
    let walk = format!(
        "x=3; {} {ends}; P? [F x=7]",
        (1..7).map(step).collect::<String>()
    );
    twins(&walk, ">3/7", ">=3/7");
    twins(&walk, "<3/7", "<=3/7");
    twins(&walk, "<=0.42857", "<=0.42858");
}

#[test]
fn retries_succeed_surely() {
    let tries = "t & !ok; P>=1 [G t => P=3/4 [X ok] & P=1/4 [X t & !ok]]";
    twins(&format!("{tries}; P? [F ok]"), "<1", "<=1");
}

#[test]
fn a_rare_outcome_is_no_rounding_error() {
    let step = "P=0.1999999998 [X s=1] & P=0.7999999992 [X s=2] & P=1e-9 [X s=3]";
    twins(
        &format!("s=0; P>=1 [G s=0 => {step}]; P<=? [F s=1]"),
        "0.198",
        "0.2",
    );
}

#[test]
fn many_parts_cost_no_more_than_their_sum() {
    let part = |i| format!("u{i}; P>=1 [G u{i} => P<=0.001 [X !u{i}]];");
    let all: Vec<_> = (0..20).map(|i| format!("u{i}")).collect();
    let parts: String = (0..20).map(part).collect();
    twins(
        &format!("{parts} P>=? [F<=10 !({})]", all.join("&")),
        "0.183",
        "0.001",
    );
}

#[test]
fn other_claims_on_the_same_variable_are_left_out() {
    let stage = |i| format!("P>=1 [G s={i} => P>=0.99 [F<=20 s={}]];", i + 1);
    let other = |i| format!("P>=1 [G !ok{i} => P>=0.9 [F<=9 ok{i} | s=9] & P<=0.5 [X ok{i}]];");
    let rules: String = (0..4).map(stage).chain((0..8).map(other)).collect();
    twins(&format!("s=0; {rules} P<=? [F<=80 s=4]"), "0.96", "0.961");
}

#[test]
fn a_goal_that_must_come_has_its_price() {
    let tries = "t; P>=1 [G t => P>=0.1 [X bad] & P<=0.2 [X ok] & P>=1 [X t | ok | bad] & !ok]";
    twins(
        &format!("{tries}; P>=1 [F ok | bad]; P<=? [F bad]"),
        "0.33",
        "0.34",
    );
}

#[test]
fn assumptions_span_many_steps() {
    twins(
        "up; P>=1 [G up => P<=0.01 [F<=10 !up]]; P>=? [F<=100 !up]",
        "0.096",
        "0.009",
    );
    let relay = "a; P>=1 [G a => P>=0.9 [F<=20 b]]; P>=1 [G b => P>=0.8 [F<=30 c]]";
    twins(&format!("{relay}; P<=? [F<=50 c]"), "0.719", "0.72");
    twins(&format!("{relay}; P<=? [F c]"), "0.719", "0.72");
    twins(
        "P>=0.9 [F a]; P>=1 [G a => P>=0.8 [F b]]; P<=? [F b]",
        "0.719",
        "0.72",
    );
    let deadlines = "P>=0.9 [X a]; P>=1 [G a => P>=1 [F<=4 b]]; P>=1 [G b => P>=1 [F<=5 c]]";
    twins(&format!("{deadlines}; P<=? [F<=10 c]"), "0.89", "0.9");
}

#[test]
fn long_deadlines_add_up() {
    let stages = "a; P>=1 [G a => P>=1 [F<=200 b]]; P>=1 [G b => P>=1 [F<=300 c]]";
    twins(&format!("{stages}; P? [F<=500 c]"), "<1", "<=1");
}

#[test]
fn assumptions_take_turns_for_ever() {
    for within in ["<=5", ""] {
        let there = format!("s => P>=0.99 [F{within} t] & P>=0.001 [!t U{within} c] & !t & !c");
        let back = format!("t => P>=0.9 [F{within} s] & !c");
        let text = format!("s; P>=1 [G {there}]; P>=1 [G {back}]; P<=? [F c]");
        twins(&text, "0.009", "0.02");
    }
}

#[test]
fn assumptions_overlap() {
    let relay = "s; P>=1 [G s => P>=0.9 [F<=4 a]]; P>=1 [G a => P>=0.9 [F<=4 b]]";
    twins(
        &format!("{relay}; P>=0.9 [G<=9 !c]; P<=? [F<=8 b & !c]"),
        "0.7",
        "0.72",
    );
}

#[test]
fn risks_add_up() {
    let risks = (0..12).map(|i| format!("P<=0.001 [F<={} f{i}];", 10 + i));
    let any: Vec<_> = (0..12).map(|i| format!("f{i}")).collect();
    let text = format!(
        "{} P>=? [F<=10 {}]",
        risks.collect::<String>(),
        any.join("|")
    );
    twins(&text, "0.0121", "0.002");
}

#[test]
fn goals_trade_against_each_other() {
    let slow = "P=0.1 [X s=1] & P=0.9 [X s=0]";
    let risky = "P=0.8 [X s=1] & P=0.2 [X s=2]";
    let rules = format!("s=0; P>=1 [G s=0 => {slow} | {risky}]; P>=1 [G s=2 => P>=1 [X s=2]]");
    twins(
        &format!("{rules}; P<=0.18 [F s=2]; P>=? [F<=2 s=1]"),
        "0.83",
        "0.82",
    );
    twins(
        "!g; P>=1 [G P<=0.2 [X g]]; P>=0.5 [F<=2 g] | P>=? [F<=4 g]",
        "0.6",
        "0.59",
    );
}

#[test]
fn a_conflict_lies_below_the_initial_state() {
    twins(
        "P>0 [F s]; P>=1 [G s => P>=? [F<=3 g] & !g]; P>=1 [G P<=0.5 [X g]]",
        "0.88",
        "0.875",
    );
    let stays = "s; P>=1 [G s => P>=0.99 [X s] & P>=0.2 [X d]]";
    twins(
        &format!("{stays}; P>=? [F<=5 P<0.5 [F<=4 d]]"),
        "0.05",
        "0.04",
    );
    let start = "filter(forall, \"init\" => P>=0.1 [X f]); P>=1 [G f => P>=0.1 [X c]]";
    twins(&format!("{start}; P<=? [F c]"), "0.009", "0.01");
}
