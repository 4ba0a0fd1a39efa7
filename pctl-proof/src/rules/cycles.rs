//! When lemmas may cite each other in a circle.
//!
//! Suppose that some lemma fails. Among the finitely many pairs of a state and a lemma, take those
//! where it fails by the most. Each successor of such a state is then in a cell that leaves no
//! slack, and forms such a pair with the lemma cited there. So some of the pairs are a bottom
//! component, and their lemmas lie on a circle of citations without slack. If a goal is false in all
//! the cells of that circle, its until has probability 0 there. A lemma whose positive terms are all
//! of that kind, and whose bound is not negative, therefore holds there, and is not one of them.
//! If taking such lemmas out leaves no circle, no lemma fails.

use pctl_ast::Rational;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use super::probabilities::Cube;
use crate::checker::{Checker, Verdict};
use crate::step::Lemma;

/// One lemma cites another in a cell, and leaves no slack.
pub type Citation<'a> = (usize, usize, &'a Cube);

pub fn require_founded(checker: &Checker, lemmas: &[Lemma], all: Vec<Citation>) -> Verdict {
    let mut pending = vec![all];
    while let Some(citations) = pending.pop() {
        (checker.stop.check()).map_err(|stopped| stopped.to_string())?;
        for mut circle in circles(citations) {
            let mut common = circle[0].2.clone();
            for (.., cell) in &circle {
                common.retain(|literal| cell.contains(literal));
            }
            let holds = |lemma: &Lemma| {
                let mut positive = lemma.sum.iter().filter(|term| term.0.0 > Rational::ZERO);
                let is_never_met = |until| {
                    checker
                        .until(until)
                        .is_ok_and(|u| common.contains(&!u.goal))
                };
                lemma.bound.0 >= Rational::ZERO && positive.all(|term| is_never_met(term.1))
            };
            let (first, before) = (circle[0].0, circle.len());
            circle.retain(|&(citing, ..)| !holds(&lemmas[citing]));
            if circle.len() == before {
                return Err(format!("lemma {first} rests on itself"));
            }
            pending.push(circle);
        }
    }
    Ok(())
}

/// The citations within each strongly connected component that has any.
fn circles(citations: Vec<Citation>) -> Vec<Vec<Citation>> {
    let edges = citations.iter().map(|&(citing, cited, _)| (citing, cited));
    let components = kosaraju_scc(&DiGraphMap::<usize, ()>::from_edges(edges));
    let mut component_of = FxHashMap::default();
    for (index, members) in components.iter().enumerate() {
        component_of.extend(members.iter().map(|&lemma| (lemma, index)));
    }
    let mut circles = vec![Vec::new(); components.len()];
    for citation in citations {
        if component_of[&citation.0] == component_of[&citation.1] {
            circles[component_of[&citation.0]].push(citation);
        }
    }
    circles.retain(|circle| !circle.is_empty());
    circles
}
