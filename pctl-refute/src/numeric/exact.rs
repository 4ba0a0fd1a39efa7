//! Works out, in exact arithmetic, the bounds that the chosen multipliers prove.
//!
//! With its multipliers fixed, a lemma's bound is the greatest of a constant plus the cited bound,
//! over its cells. That is a longest path, which exists unless a circle of citations gains.

use pctl_analysis::FxIndexSet;
use pctl_ast::Rational;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::demand::DemandId;
use super::graph::{NodeId, grants};
use super::numbers::{fraction, rounded_up};
use super::sums::{SumId, TimedUntil};
use super::values::{Choice, Values};
use super::{LEMMA_COST, exits};
use crate::meter::Limited;

#[derive(Default)]
pub struct Lemma {
    pub split: usize,
    pub sum: Vec<(Rational, TimedUntil)>,
    pub weights: Vec<(Rational, DemandId)>,
    pub exits: Vec<(Rational, DemandId)>,
    pub bound: Rational,
    /// For each cell, what it adds to the bound of the lemma that it cites.
    pub cells: Vec<(Rational, Option<usize>)>,
}

/// Lemmas that cite each other by their place. Those with an empty sum come first.
pub struct Proof {
    pub lemmas: Vec<Lemma>,
    /// The lemmas which show that no state makes their demands.
    pub contradictions: Vec<usize>,
}

struct Draft<'a, 'b> {
    values: &'a mut Values<'b>,
    /// The number of lemmas before those that are cited.
    roots: usize,
    cited: FxIndexSet<(NodeId, SumId)>,
    fractions: FxHashMap<u64, Rational>,
}

/// Tries to show by each choice that its node is impossible. There is no proof if a circle gains.
pub fn prove(values: &mut Values, choices: &[Choice]) -> Limited<Option<Proof>> {
    let (budget, roots) = (values.budget, choices.len());
    let mut draft = Draft {
        values,
        roots,
        cited: FxIndexSet::default(),
        fractions: FxHashMap::default(),
    };
    let lemmas = choices.iter().map(|of| draft.lemma(SumId::EMPTY, of));
    let mut lemmas = lemmas.collect::<Limited<Vec<_>>>()?;
    while let Some(&(node, sum)) = draft.cited.get_index(lemmas.len() - roots) {
        let choice = draft.values.known[&(node, sum)].bound.choice.clone();
        lemmas.push(draft.lemma(sum, &choice)?);
    }
    let mut citations = DiGraph::<(), (), usize>::default();
    lemmas.iter().for_each(|_| _ = citations.add_node(()));
    for (citing, lemma) in lemmas.iter().enumerate() {
        citations.extend_with_edges(lemma.cells.iter().filter_map(|it| Some((citing, it.1?))));
    }
    for component in kosaraju_scc(&citations) {
        budget.spend(LEMMA_COST.1)?;
        let mut members: Vec<_> = component.iter().map(|node| node.index()).collect();
        if members.len() == 1 && !citations.contains_edge(component[0], component[0]) {
            lemmas[members[0]].bound = rounded_up(longest(&lemmas, members[0]));
            continue;
        }
        // A lemma mostly cites later ones.
        members.sort_unstable_by(|a, b| b.cmp(a));
        for &member in &members {
            let estimate = draft.values.known[&draft.cited[member - roots]].bound.value;
            lemmas[member].bound = draft.fraction(estimate);
        }
        let mut rounds = 0..budget.limits.exact_rounds;
        while raise(&mut lemmas, &members) {
            budget.spend(LEMMA_COST.1 * members.len() as u64)?;
            if rounds.next().is_none() {
                return Ok(None);
            }
        }
        if draft.values.settings.seeks_ties {
            exits::find(&mut lemmas, &members, draft.values)?;
        }
    }
    let is_strict = |id| draft.values.states.demand(id).threshold.strict;
    let is_contradiction = |lemma: &Lemma| match lemma.bound.is_zero() {
        true => lemma.weights.iter().any(|&(_, id)| is_strict(id)),
        false => lemma.bound < Rational::ZERO,
    };
    let contradictions = (0..roots).filter(|&root| is_contradiction(&lemmas[root]));
    Ok(Some(Proof {
        contradictions: contradictions.collect(),
        lemmas,
    }))
}

/// With no cell, any bound holds.
fn longest(lemmas: &[Lemma], index: usize) -> Rational {
    let through = |(constant, cited): &(Rational, Option<usize>)| match cited {
        Some(cited) => constant + &lemmas[*cited].bound,
        None => constant.clone(),
    };
    (lemmas[index].cells.iter().map(through).max()).unwrap_or(Rational::NEG_ONE)
}

/// Returns whether any bound had to rise.
fn raise(lemmas: &mut [Lemma], members: &[usize]) -> bool {
    let mut has_risen = false;
    for &member in members {
        let needed = longest(lemmas, member);
        if needed > lemmas[member].bound {
            (lemmas[member].bound, has_risen) = (needed, true);
        }
    }
    has_risen
}

impl Draft<'_, '_> {
    fn fraction(&mut self, number: f64) -> Rational {
        let seeks_short = self.values.settings.margin == 0.0;
        let known = self.fractions.entry(number.to_bits());
        let exact = known.or_insert_with(|| fraction(number, seeks_short));
        exact.clone()
    }

    fn lemma(&mut self, sum: SumId, choice: &Choice) -> Limited<Lemma> {
        let (split, budget) = (&self.values.graph.splits[choice.split], self.values.budget);
        let cells = split.cells.clone();
        budget.spend(LEMMA_COST.of(cells.len()))?;
        let chances = split.chances.iter().zip(&choice.prices);
        let chances = chances.map(|(&id, &price)| (id, price, true));
        let followed = choice.followed.iter().map(|&(id, by)| (id, by, false));
        let used: Vec<_> = chances.chain(followed).collect();
        let (mut weights, mut events, mut base) = (Vec::new(), Vec::new(), Rational::ZERO);
        for (id, weight, is_chance) in used.into_iter().filter(|(_, weight, _)| *weight > 0.0) {
            let (weight, demand) = (self.fraction(weight), self.values.states.demand(id));
            base -= &weight * &demand.threshold.value;
            match demand.event {
                Some(event) if is_chance => events.push((weight.clone(), event)),
                // The joined sum has the complement, with the negated multiplier.
                _ if demand.sign < 0.0 => base += &weight,
                _ => {}
            }
            weights.extend((!weight.is_zero()).then_some((weight, id)));
        }
        let mut lemma = Lemma {
            split: choice.split,
            weights,
            ..Lemma::default()
        };
        for addend in self.values.sums.addends(sum).to_vec() {
            let factor = self.fraction(addend.factor());
            if !factor.is_zero() {
                lemma.sum.push((factor, addend.until));
            }
        }
        for cell in cells.iter() {
            let (mut met, rest) = self.values.sums.advance(choice.joined, cell);
            let known = self.values.known.get(&(cell.node, rest));
            // A bound that says nothing needs no lemma.
            let most = || self.values.sums.limits(rest).1;
            let cited = if known.is_some_and(|of| of.bound.value < most()) {
                Some(self.cited.insert_full((cell.node, rest)).0 + self.roots)
            } else {
                let addends = self.values.sums.addends(rest).iter();
                met.extend(addends.filter(|addend| addend.factor() > 0.0).copied());
                None
            };
            let granted = events.iter().filter(|it| grants(&cell.denied, it.1));
            let mut constant = granted.fold(base.clone(), |sum, (weight, _)| sum + weight);
            for addend in met {
                constant += self.fraction(addend.factor());
            }
            lemma.cells.push((constant, cited));
        }
        Ok(lemma)
    }
}
