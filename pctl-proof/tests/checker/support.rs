//! Proofs that start from any invariant.

use pctl_ast::{Formula, Node, Steps, Stop, parse_rational};
use pctl_proof::format::{Checker, Literal, Number, Step, Weighted};

pub struct Proof(pub Checker);

pub fn number(text: &str) -> Number {
    Number(parse_rational(text).unwrap())
}

pub fn weighted(pairs: &[(&str, Literal)]) -> Vec<Weighted> {
    pairs.iter().map(|&(text, of)| (number(text), of)).collect()
}

impl Proof {
    /// A proof in which it is a fact that `invariant` holds, as does `X a` wherever `P>=1 [X a]` does.
    pub fn given(invariant: &str) -> Self {
        let mut proof = Self(Checker::new(&Stop::new()));
        let always: Formula = format!("P>=1 [G {invariant}]").parse().unwrap();
        proof.0.suppose(&always).unwrap();
        let [invariant, a] = proof.states([invariant, "a"]);
        let (fails, next) = (proof.0.eventually(!invariant), proof.0.next(a));
        for step in [Step::Sure(!fails), Step::Reach(invariant), Step::Sure(next)] {
            proof.0.apply(&step).unwrap();
        }
        proof
    }

    pub fn states<const N: usize>(&mut self, texts: [&str; N]) -> [Literal; N] {
        texts.map(|text| {
            let mut formula: Formula = text.parse().unwrap();
            let root = formula.root();
            let anyway = formula.add(Node::Implies(root, root));
            formula.set_root(anyway);
            self.0.suppose(&formula).unwrap()[root.index()]
        })
    }

    pub fn until(&mut self, sides: [Literal; 2], first: u32, last: Option<u32>) -> Literal {
        (self.0).until_within(sides[0], sides[1], Steps::new(first, last).unwrap())
    }

    /// The step is accepted, and it takes it to get each of the facts.
    #[track_caller]
    pub fn gains(&mut self, step: Step, facts: &[&[Literal]]) {
        assert!(!facts.iter().any(|fact| self.0.follows(fact)));
        assert_eq!(self.0.apply(&step), Ok(()));
        assert!(facts.iter().all(|fact| self.0.follows(fact)));
        self.lacks(&[]);
    }

    #[track_caller]
    pub fn lacks(&mut self, clause: &[Literal]) {
        assert!(!self.0.follows(clause));
    }

    #[track_caller]
    pub fn rejects(&mut self, step: Step, cause: &str) {
        let given = self.0.apply(&step).unwrap_err();
        assert!(given.contains(cause), "{given}");
    }
}
