//! Makes each state's row meet its claims on the next step, which are linear in the row.
//!
//! A linear program keeps as much of the row as it can. Where no state will do as a successor, its
//! prices say which type would, as in column generation (Gilmore and Gomory, 1961).

use pctl_analysis::Cost;
use pctl_ast::normal::TermId;
use pctl_constraints::internal::simplex::Program;

use super::bans::Bans;
use super::chain::{Edge, FloatChain};
use super::claims::StepClaim;
use super::{LocalSearch, ROW_COST};

/// The costs of a unit of probability. Keeping it where it was earns about 1.
const NEW_EDGE: f64 = 4.0;
const MISSED: f64 = 1e3;
const UNPLACED: f64 = 1e6;
/// A row with more claims and edges than this is not mended, as its program would be huge.
const MAX_ROW_CLAIMS: usize = 1_000;
/// The work of its program, for each entry that changes.
const PROGRAM_COST: Cost = Cost(5_000, 2);

/// How far a row may go to meet its claims.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    OwnEdges,
    /// Any state but this one.
    AllBut(usize),
    /// Any state that is not banned, and new ones while there are fewer than this.
    Growing(usize, Option<&'a Bans>),
}

impl LocalSearch<'_> {
    /// Mends all rows as far as they can be, and drops the states that are then out of reach.
    pub fn mend(&mut self, chain: &mut FloatChain, most: usize) {
        let bans = self.enforce_bans(chain);
        let mut state = 0;
        while state < chain.size() && !self.is_spent() {
            self.mend_row(chain, state, Reach::Growing(most, Some(&bans)));
            state += 1;
        }
        chain.drop_unreachable();
    }

    /// Returns whether the row meets its claims.
    pub fn mend_row(&mut self, chain: &mut FloatChain, state: usize, reach: Reach) -> bool {
        let own = &mut chain.states[state];
        if own.kind.is_deadlock || own.edges.is_empty() {
            own.edges = vec![Edge::new(state, 1.0)];
        }
        let kind = own.kind.clone();
        self.work += ROW_COST.of(kind.steps.len() * own.edges.len());
        let is_met = |chain: &FloatChain| {
            let distance = |claim: &StepClaim| claim.distance(chain.chance(state, claim.event));
            kind.steps.iter().all(|claim| distance(claim) <= 0.0)
        };
        let was_met = is_met(chain);
        if was_met || kind.is_deadlock {
            return was_met;
        }
        let wanted = chain.states[state].edges.clone();
        if kind.steps.len() + wanted.len() > MAX_ROW_CLAIMS {
            return false;
        }
        for _ in 0..=kind.steps.len() {
            let soft = self.place(chain, state, &wanted, reach);
            if is_met(chain) {
                return true;
            }
            if self.is_spent() || !matches!(reach, Reach::Growing(most, _) if chain.size() < most) {
                break;
            }
            let base = chain.states[state].any_successor(&mut self.random);
            let base = Some(&*chain.states[base].kind).filter(|_| !self.style.starts_blank);
            let Some(new) = self.types.near(base, &soft, false, &mut self.random) else {
                break;
            };
            let events = || kind.steps.iter().map(|claim| claim.event);
            let is_alike = |other| events().all(|a| chain.holds(other, a) == new.holds(a));
            if !(0..chain.size()).any(is_alike) {
                chain.add(new);
            }
        }
        false
    }

    /// Gives the state the best row that is close to `wanted`, and returns what a further successor
    /// should satisfy, the most urgent first.
    pub fn place(
        &mut self,
        chain: &mut FloatChain,
        state: usize,
        wanted: &[Edge],
        reach: Reach,
    ) -> Vec<TermId> {
        let kind = chain.states[state].kind.clone();
        let claims = &kind.steps;
        // Row 0 is the sum. The claims follow, and then the wanted edges.
        let mut rows = vec![(1.0, UNPLACED)];
        let costs: Vec<f64> = claims.iter().map(|it| self.cost_of_missing(it)).collect();
        for (claim, cost) in claims.iter().zip(&costs) {
            rows.push((claim.limit, f64::from(claim.is_lower) * cost));
        }
        let unfixed = |edge: &Edge| f64::from(edge.fixed.is_some()) * UNPLACED;
        rows.extend(wanted.iter().map(|edge| (edge.probability, unfixed(edge))));
        let mut program = Program::new(&rows);
        for ((claim, cost), row) in claims.iter().zip(&costs).zip(1..) {
            program.column(f64::from(!claim.is_lower) * cost, [(row, -1.0)]);
        }
        let seen = &*chain;
        let entries = |target: usize| {
            let met =
                (claims.iter().zip(1..)).filter(move |(claim, _)| seen.holds(target, claim.event));
            met.map(|(_, row)| (row, 1.0)).chain([(0, 1.0)])
        };
        let mut columns = Vec::new();
        for (edge, row) in wanted.iter().zip(1 + claims.len()..) {
            // A small edge is dearer, or it would be the first to go.
            let reward = 1.0 - 0.05 * edge.probability.ln();
            let kept = entries(edge.target).chain([(row, 1.0)]);
            columns.push((edge.clone(), program.column(-reward, kept)));
            if edge.fixed.is_none() {
                let more = program.column(-0.1 * edge.probability, entries(edge.target));
                columns.push((edge.clone(), more));
            }
        }
        for target in self.other_successors(chain, state, wanted, reach) {
            let column = program.column(NEW_EDGE + self.random.f64(), entries(target));
            columns.push((Edge::new(target, 0.0), column));
        }
        let affordable = self.budget.saturating_sub(self.work()) / PROGRAM_COST.1;
        let effort = program.solve(|effort| effort as u64 > affordable || self.is_stopped());
        self.work += PROGRAM_COST.of(effort);

        let floor = 1e-14_f64.min(self.types.claims.finest * 1e-4);
        let placed = columns.into_iter().map(|(edge, column)| Edge {
            probability: program.value(column),
            ..edge
        });
        let placed: Vec<_> = placed.filter(|edge| edge.probability > floor).collect();
        if !placed.is_empty() {
            chain.states[state].edges = placed;
            chain.states[state].tidy();
        }
        let priced = |(claim, row): (&StepClaim, usize)| match program.price(row) {
            _ if claim.limit == 0.0 => Some((!claim.event, f64::INFINITY)),
            price if price.abs() < MISSED / 8.0 => None,
            price if price > 0.0 => Some((claim.event, price)),
            price => Some((!claim.event, -price)),
        };
        let mut soft: Vec<_> = claims.iter().zip(1..).filter_map(priced).collect();
        soft.sort_by(|a, b| b.1.total_cmp(&a.1));
        soft.into_iter().map(|(term, _)| term).collect()
    }

    fn cost_of_missing(&mut self, claim: &StepClaim) -> f64 {
        let certainty = if claim.limit == 0.0 { 8.0 } else { 1.0 };
        MISSED * certainty * (1.0 + 0.25 * self.random.f64())
    }

    /// One state, drawn at random, for each set of the claims' events that no wanted edge has.
    fn other_successors(
        &mut self,
        chain: &FloatChain,
        state: usize,
        wanted: &[Edge],
        reach: Reach,
    ) -> Vec<usize> {
        let mut all: Vec<usize> = (0..chain.size()).collect();
        match reach {
            Reach::OwnEdges => return Vec::new(),
            Reach::AllBut(banned) => all.retain(|&to| to != banned),
            Reach::Growing(_, Some(bans)) => all.retain(|&to| bans.allow(chain, state, to)),
            Reach::Growing(_, None) => {}
        }
        self.random.shuffle(&mut all);
        let claims = &chain.states[state].kind.steps;
        self.work += ROW_COST.of(claims.len() * all.len());
        // Two sets with one hash merely hide a state from this draw.
        let events = |target: usize| {
            let bits = claims.iter().map(|claim| chain.holds(target, claim.event));
            bits.fold(0u64, |hash, bit| hash.rotate_left(1) ^ u64::from(bit))
        };
        let mut seen: rustc_hash::FxHashSet<_> = wanted.iter().map(|e| events(e.target)).collect();
        all.retain(|&target| seen.insert(events(target)));
        all
    }
}
