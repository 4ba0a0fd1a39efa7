//! Conditions on numeric inputs and outputs, against Z3's quantifiers.

use itertools::Itertools;
use pctl_solve::solve;

use super::conditions::Generator;
use super::z3::answers;
use crate::inputs::certifying;
use crate::support::seeds;

#[test]
fn every_input_has_an_answer_exactly_if_z3_says_so() {
    let (mut script, mut specifications) = (String::new(), Vec::new());
    for seed in seeds(150) {
        let (variables, inputs) = [(2, 1), (3, 1), (3, 2), (2, 1)][seed as usize % 4];
        // Z3 has no decision for integers and reals together under quantifiers.
        let mut generator = Generator::new(3 * seed + seed % 5 % 2, variables);
        let clauses = [(); 2].map(|()| generator.clause(1));
        let sort = if generator.is_real[0] { "Real" } else { "Int" };
        script.extend((0..inputs).map(|at| format!("(declare-const v{at} {sort})")));
        let outputs = (inputs..variables)
            .map(|at| format!("(v{at} {sort})"))
            .join("");
        let [a, b] = clauses.each_ref().map(|it| &it.smt);
        script += &format!(
            "(assert (forall ({outputs}) (not (and {a} {b}))))(set-option :rlimit 2000000)(check-sat)(reset)\n"
        );
        let texts = clauses.map(|it| format!("P>=1 [ G {} ]", it.text));
        specifications.push((texts.clone(), generator.with_inputs(&texts, inputs)));
    }
    let mut counts = [0; 2];
    for ((text, specification), has_gap) in specifications.iter().zip(answers(&script)) {
        let outcome = solve(specification.formula(), &certifying(500));
        let found = outcome
            .unwrap_or_else(|it| panic!("{text:?}: {it}"))
            .consistent();
        if let Some((found, has_gap)) = found.zip(has_gap) {
            assert_eq!(found, !has_gap, "{text:?}");
            counts[usize::from(found)] += 1;
        }
    }
    println!("{counts:?}");
    assert!(
        counts.iter().all(|it| 8 * it > seeds(150).count()),
        "{counts:?}"
    );
}
