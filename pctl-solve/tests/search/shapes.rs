//! Every encoding that can be made of a case, including those that only a long search gets to.

use pctl_analysis::Analysis;
use pctl_ast::Stop;
use pctl_backends::{Answer, Backend, Cadical, Query};
use pctl_constraints::{Constraints, Logic};
use pctl_encode::lazy::{Aim, Complete, Encoder, Layout, Refinement, Shape};
use pctl_local_search::Annealer;
use pctl_model::SimpleChain;

use crate::enumeration::{Enumeration, LARGEST};
use crate::specifications::conjuncts;
use crate::support::{analyse, parse, seeds};

const GUESSES: [Layout; 7] = [
    Layout::Free,
    Layout::SpareReal,
    Layout::SpareHidden,
    Layout::Built,
    Layout::Row,
    Layout::Sparse,
    Layout::Ring,
];

/// A model, unless there is none or the checks run out.
fn search(analysis: &Analysis, shape: Shape, checks: usize) -> Option<SimpleChain> {
    let stop = Stop::default();
    let mut encoding = Encoder::new(analysis, shape, Default::default(), &stop).unwrap();
    let mut session = Cadical::default()
        .start(Logic::Propositional, &stop)
        .unwrap();
    let mut query = Query::default();
    query.conflicts = Some(200);
    for _ in 0..checks {
        session
            .add(&Constraints::Clauses(encoding.take_clauses()))
            .unwrap();
        match session.check(&query).unwrap() {
            Answer::Sat(solution) => match encoding.refine(&solution).unwrap() {
                Refinement::Model(model) => return Some(model),
                verdict => assert!(!matches!(verdict, Refinement::NoSolution), "{shape:?}"),
            },
            Answer::Unsat => break,
            _ => {}
        }
    }
    None
}

#[test]
fn finer_ladders_lose_no_model() {
    let mut oracle = Enumeration::new();
    for seed in seeds(100) {
        let formula = parse(&conjuncts(seed).join(" & "));
        let Some(size) = oracle.minimum(&formula) else {
            continue;
        };
        let analysis = analyse(&formula, &[], LARGEST);
        let least = analysis.least_sizes();
        for detail in 0..=Shape::FINEST {
            let cases = (0..least.len()).filter(|&case| least[case] <= size);
            let mut shapes = cases.map(|case| Complete { case, size, detail }.into());
            assert!(
                shapes.any(|shape| search(&analysis, shape, usize::MAX).is_some()),
                "seed {seed}, detail {detail}"
            );
        }
    }
}

#[test]
fn guessed_shapes_give_only_true_models() {
    let mut found = [0; GUESSES.len()];
    for seed in seeds(200) {
        let formula = parse(&conjuncts(seed).join(" & "));
        let (analysis, mut random) = (analyse(&formula, &[], 12), fastrand::Rng::with_seed(seed));
        let least = analysis.least_sizes();
        for case in (0..least.len()).filter(|&case| least[case] <= 12) {
            for (count, layout) in found.iter_mut().zip(GUESSES) {
                let Some(size) = layout.least_size(&analysis.cases()[case]) else {
                    continue;
                };
                let shape = Shape {
                    case,
                    size: size + random.usize(..3),
                    aim: [Aim::Exact, Aim::StepsOnGrid, Aim::AllOnGrid][random.usize(..3)],
                    layout,
                    detail: random.u8(..=Shape::FINEST),
                };
                if let Some(model) = search(&analysis, shape, 10) {
                    let holds = model.satisfies(&formula, &Stop::default()).unwrap();
                    assert!(holds, "seed {seed}, {shape:?}");
                    assert!(
                        least.iter().any(|&least| least <= model.size()),
                        "seed {seed}"
                    );
                    *count += 1;
                }
            }
        }
    }
    assert!(found.iter().all(|&count| count > 0), "{found:?}");
}

/// On chains this small, no estimate is near enough to a threshold to be mistaken.
#[test]
fn the_annealer_estimates_what_the_checker_computes() {
    let mut guesses = 0;
    for seed in seeds(100) {
        let formula = parse(&conjuncts(seed).join(" & "));
        let analysis = analyse(&formula, &[], 5);
        let least = analysis.least_sizes();
        for case in (0..least.len()).filter(|&case| least[case] <= 5) {
            let Some(mut annealer) = Annealer::new(&analysis, case) else {
                continue;
            };
            for most in (least[case]..=5).rev() {
                let Some(guess) = annealer
                    .advance(least[case], most, most < 5, 2 * pctl_analysis::MS)
                    .0
                else {
                    break;
                };
                let holds = guess.satisfies(&formula, &Stop::default()).unwrap();
                assert!(holds && guess.size() <= most, "seed {seed}");
                guesses += 1;
            }
        }
    }
    assert!(guesses >= 50);
}
