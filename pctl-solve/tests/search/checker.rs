//! The checker against the reference semantics.

use pctl_ast::{Node, Stop};
use pctl_model::{check, check_initial};

use crate::formulas::Generator;
use crate::planted::random_chain;
use crate::reference::{Mask, Matrix, Reachability};
use crate::support::{parse, seeds};

#[test]
fn probabilities_and_verdicts_match_the_reference() {
    let stop = Stop::new();
    for seed in seeds(600) {
        let mut generator = Generator::new(seed);
        let size = generator.rng.usize(1..=12);
        let model = random_chain(&mut generator.rng, size);
        let matrix = Matrix::of_real_states(&model);
        let chain = model.real_chain(&stop).unwrap();
        for (state, row) in matrix.0.iter().enumerate() {
            let entries: Vec<_> = row
                .iter()
                .cloned()
                .enumerate()
                .filter(|(_, p)| !p.is_zero())
                .collect();
            assert_eq!(chain.successors(state), entries, "seed {seed}");
        }

        let formula = parse(&generator.arbitrary().join(" & "));
        let roots = [formula.root()];
        let everywhere = check(&chain, &formula, &roots, &stop).unwrap();
        let initially = check_initial(&chain, &formula, &roots, &stop).unwrap();
        let truth = |id| {
            (0..chain.size())
                .map(|state| Mask::from(everywhere.holds(id, state)) << state)
                .sum()
        };
        for id in formula.used_by(&roots) {
            assert_eq!(
                initially.holds(id, 0),
                everywhere.holds(id, 0),
                "seed {seed}: {formula}"
            );
            let Node::Probability(comparison, threshold, path) = formula.node(id) else {
                continue;
            };
            let expected = matrix.probabilities(Reachability::new(path, chain.size(), truth));
            for (state, value) in expected.into_iter().enumerate() {
                let verdict = comparison.holds(&value, threshold);
                assert_eq!(
                    everywhere.holds(id, state),
                    verdict,
                    "seed {seed}: {formula}"
                );
                assert_eq!(
                    initially.probability(id, state),
                    Ok(Some(value)),
                    "seed {seed}: {formula}"
                );
            }
        }
    }
}
