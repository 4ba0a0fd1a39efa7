//! Formulas that are large and easy must stay cheap, in counted work and clauses.

use pctl_analysis::Limits;
use pctl_ast::Stop;
use pctl_encode::lazy::{Encoder, Layout, Strategy};
use pctl_solve::{ChainKind, Options, Outcome};

use crate::support::{Setting, analyse, parse};

#[track_caller]
fn minimal(text: &str, size: usize, change: impl FnOnce(&mut Options)) -> Outcome {
    let setting = Setting::new("", 256, 120_000, change);
    let outcome = setting.solve(&parse(text)).unwrap();
    let found = (outcome.size(), outcome.minimal);
    assert_eq!(found, (Some(size), true), "{text}");
    outcome
}

fn all(count: usize, conjunct: impl Fn(usize) -> String) -> String {
    (0..count).map(conjunct).collect::<Vec<_>>().join(" & ")
}

/// By how much an encoding grows when the formula's parameter doubles.
fn growth(layout: Layout, parameter: usize, text: impl Fn(usize) -> String) -> f64 {
    let [small, large] = [parameter, 2 * parameter].map(|parameter| {
        let analysis = analyse(&parse(&text(parameter)), &[], 1024);
        let strategy = Strategy::all(&analysis).find(|it| it.shape.layout == layout);
        let encoder = Encoder::new(
            &analysis,
            strategy.unwrap().shape,
            Default::default(),
            &Stop::new(),
        );
        encoder.unwrap().effort() as f64
    });
    large / small
}

/// Each of the users is served in a state of its own.
fn served(users: usize) -> String {
    let user = |i| format!("P=1/2 [X s{i}] & (s{i} => P>=1 [F x={i}])");
    format!("P>=1 [G {}]", all(users, user))
}

#[test]
fn a_small_model_does_not_wait_for_the_analysis() {
    let many = all(200, |i| format!("P>=1 [G P>0 [G a{i}]]"));
    for (text, size) in [(many.clone(), 1), (many + " & b & P>0 [X !b]", 2)] {
        let work = minimal(&text, size, |_| ()).statistics.work;
        assert!(work < Limits::default().budget.0 / 2, "{work}");
    }
}

#[test]
fn a_range_as_long_as_the_bound_is_counted() {
    for (text, size) in [
        ("P>=1 [G<=150 !a] & P>0 [F a]", 152),
        ("P>=1 [G<150 !a] & P>=1 [F=150 a]", 151),
        ("P>=1 [x=0 U[150,100000] x=1]", 151),
        ("P>=1 [G<=140 !a] & P>=1 [G<=150 !b] & P>0 [F a & b]", 152),
        ("P>=1 [G a => P>=1 [G[1,150] !a]] & P>=1 [G P>0 [F a]]", 151),
        ("P>=1 [G<=150 !a] & P=1/2 [F a]", 153),
    ] {
        minimal(text, size, |_| ());
    }
    let ordinary = |options: &mut Options| options.chain = ChainKind::Ordinary;
    minimal("P>=1 [G<=150 !a] & P>0 [F a]", 152, ordinary);
}

#[test]
fn a_long_range_takes_clauses_in_proportion_along_a_sparse_row() {
    let text = |steps| format!("P>=1 [G<={steps} !a] & P>0 [F a]");
    for layout in [Layout::Ring, Layout::Sparse] {
        assert!(growth(layout, 100, text) < 2.2, "{layout:?}");
    }
}

#[test]
fn a_sparse_row_grows_with_the_square_where_any_graph_grows_with_the_cube() {
    assert!(growth(Layout::Free, 20, served) > 6.0);
    assert!(growth(Layout::Sparse, 20, served) < 4.5);
}

#[test]
fn sparse_rows_step_in_where_other_encodings_are_too_large() {
    minimal(&served(40), 40, |options| {
        options.tuning.prover_clauses = (1, 10);
        options.tuning.finder_clauses = (100_000, 100_000, 1);
    });
}
