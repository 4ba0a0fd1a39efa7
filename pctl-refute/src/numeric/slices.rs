//! The properties that can bear on a claim. Leaving one out can lose a proof, but never makes one.

use std::rc::Rc;

use pctl_analysis::{Work, sorted_set};
use pctl_ast::normal::TermId;
use pctl_constraints::Assignment;

use super::Budget;
use super::VISIT_COST;
use super::catalog::Catalog;
use super::demand::DemandId;
use super::states::States;
use crate::meter::Limited;

/// Which properties an attempt heeds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reach {
    Direct,
    /// Those that the first so many rounds connect.
    Rounds(usize),
    Connected,
    All,
}

/// The slices of one demand, as indices of properties.
pub struct Slices {
    /// The claims within the demand's own operands.
    nested: Vec<TermId>,
    direct: Vec<usize>,
    rounds: Vec<Vec<usize>>,
}

impl Slices {
    pub fn new(demand: DemandId, catalog: &mut Catalog, states: &mut States) -> Limited<Self> {
        let demand = states.demand(demand);
        let operands = [demand.until.hold, demand.until.goal];
        let wanted = operands.map(|id| if demand.sign > 0.0 { id } else { !id });
        let own = catalog.read(&wanted, states)?;
        let rounds = connect(own.literals, catalog, &states.budget)?;
        Ok(Self {
            nested: own.claims,
            direct: obstacles(wanted[1], &rounds.concat(), catalog, states)?,
            rounds,
        })
    }

    pub fn claims(&self, reach: Reach, catalog: &Catalog) -> Vec<TermId> {
        let properties = match reach {
            Reach::Direct => self.direct.clone(),
            Reach::Rounds(rounds) => self.rounds[..rounds].concat(),
            Reach::Connected => self.rounds.concat(),
            Reach::All => (0..catalog.properties.len()).collect(),
        };
        let claims = properties.iter().map(|&at| &catalog.properties[at].claims);
        sorted_set(claims.flatten().chain(&self.nested).copied())
    }

    /// A reach of half as many rounds or fewer, that has fewer claims.
    pub fn narrower(&self, reach: Reach, catalog: &Catalog) -> Option<Reach> {
        let count = |reach| self.claims(reach, catalog).len();
        let mut rounds = match reach {
            Reach::Rounds(rounds) => rounds,
            _ if count(reach) == count(Reach::Connected) => self.rounds.len(),
            _ => 0,
        };
        while rounds > 1 {
            rounds /= 2;
            if count(Reach::Rounds(rounds)) < count(reach) {
                return Some(Reach::Rounds(rounds));
            }
        }
        None
    }
}

/// Grows outward from the literals that a chain wants. A property can be in the way only if it can
/// force the opposite of one, and then its own literals are wanted too.
fn connect(mut wanted: Vec<usize>, catalog: &Catalog, budget: &Budget) -> Limited<Vec<Vec<usize>>> {
    let mut is_unwanted = vec![false; 2 * catalog.atoms.len()];
    let mut others: Vec<_> = (0..catalog.properties.len()).collect();
    let mut rounds = Vec::new();
    while wanted.iter().any(|&literal| !is_unwanted[literal ^ 1]) {
        let visits = wanted.len() + 2 * others.len();
        budget.spend(VISIT_COST * visits as Work)?;
        (wanted.drain(..)).for_each(|literal| is_unwanted[literal ^ 1] = true);
        let is_in_the_way = |at: &mut usize| {
            (catalog.properties[*at].forced.iter()).any(|&literal| is_unwanted[literal])
        };
        let round: Vec<_> = others.extract_if(.., is_in_the_way).collect();
        let literals = round.iter().map(|&at| &catalog.properties[at].literals);
        wanted.extend(literals.flatten());
        rounds.push(round);
    }
    Ok(rounds)
}

/// A chain would like to stay where `goal` holds and no obstacle claims anything. A property is an
/// obstacle if it asks for a state that is not like that. This tells the values of a variable apart.
fn obstacles(
    goal: TermId,
    among: &[usize],
    catalog: &Catalog,
    states: &mut States,
) -> Limited<Vec<usize>> {
    let budget = states.budget.clone();
    // Each term that a property asks for, with a state that has it and all that is wanted so far.
    let mut asked: Vec<(usize, TermId, Option<Rc<Assignment>>)> = Vec::new();
    for &at in among {
        let property = &catalog.properties[at];
        states.variables_of(property.escape.as_slice());
        for &claim in &property.claims {
            // The last operand is the goal.
            if let Some(term) = states.normal().operands(claim).last() {
                states.variable(term);
                asked.push((at, term, None));
            }
        }
    }
    let (mut wanted, mut found, mut last) = (vec![goal], Vec::new(), None::<Rc<Assignment>>);
    states.variable(goal);
    loop {
        let known = found.len();
        for (at, term, witness) in &mut asked {
            budget.spend(VISIT_COST * (1 + wanted.len() as Work))?;
            let terms = || wanted.iter().copied().chain([*term]);
            let fits = |state: &&Rc<Assignment>| terms().all(|id| states.holds(id, state));
            if found.contains(at) {
                continue;
            }
            *witness = witness.iter().chain(&last).find(fits).cloned();
            if witness.is_none() {
                let assumptions = states.variables_of(&terms().collect::<Vec<_>>());
                *witness = states.solve(assumptions)?.map(Rc::new);
                last = witness.clone().or(last);
            }
            if witness.is_none() {
                found.push(*at);
                wanted.extend(catalog.properties[*at].escape);
            }
        }
        if found.len() == known {
            return Ok(found);
        }
    }
}
