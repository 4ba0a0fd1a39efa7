//! A first chain, unfolded as a tableau would be: it has a state for every goal, and a way there.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use pctl_analysis::MS;
use pctl_ast::normal::TermId;

use super::chain::FloatChain;
use super::claims::RunClaim;
use super::rows::Reach;
use super::state_type::Type;
use super::{LocalSearch, ROW_COST};

/// A place on the way to a goal.
struct Waypoint {
    kind: Rc<Type>,
    /// Its number, if the chain has it already.
    state: Option<usize>,
    previous: usize,
}

impl LocalSearch<'_> {
    pub fn unfold(&mut self, chain: &mut FloatChain, most: usize) {
        let mut state = 0;
        while state < chain.size() && !self.is_spent() {
            for claim in &chain.states[state].kind.clone().runs {
                if let Some(goal) = self.types.claims.goal(claim) {
                    self.route(chain, state, goal, most);
                }
            }
            self.mend_row(chain, state, Reach::Growing(most, None));
            state += 1;
        }
        chain.drop_unreachable();
        // A run may also have to miss a goal, for which it needs somewhere else to go.
        let is_ceiling = |it: &RunClaim| it.limit > 0.0 && self.types.claims.goal(it).is_none();
        if chain.run_claims().any(|(_, claim)| is_ceiling(claim))
            && chain.size() < most
            && self.style.has_sink
            && let Some(blank) = self.types.near(None, &[], false, &mut self.random)
        {
            let sink = chain.add(blank);
            self.drain(chain, sink);
        }
    }

    /// Adds the states and edges of a short way from `start` to a state that satisfies `goal`.
    pub fn route(
        &mut self,
        chain: &mut FloatChain,
        start: usize,
        goal: TermId,
        most: usize,
    ) -> Option<()> {
        let waypoints = self.plan(chain, start, goal)?;
        let before = |&at: &usize| (at > 0).then(|| waypoints[at].previous);
        let indices = std::iter::successors(Some(waypoints.len() - 1), before);
        let way: Vec<&Waypoint> = indices.map(|at| &waypoints[at]).collect();
        let added = way.iter().filter(|point| point.state.is_none()).count();
        (chain.size() + added <= most).then_some(())?;
        let mut source = start;
        for point in way.into_iter().rev().skip(1) {
            let target = point.state.unwrap_or_else(|| chain.add(point.kind.clone()));
            let own = &mut chain.states[source];
            if own.edges.iter().all(|edge| edge.target != target) {
                own.divert(source, target, 1.0);
                own.lead_to(target, 0.5);
            }
            source = target;
        }
        Some(())
    }

    /// Searches breadth first, through the states there are and through types that make some term
    /// true for the first time, as Lipovetzky and Geffner's IW(1) does (2012). The last point is the goal.
    fn plan(&mut self, chain: &FloatChain, start: usize, goal: TermId) -> Option<Vec<Waypoint>> {
        let known = |state: usize, previous| Waypoint {
            kind: chain.states[state].kind.clone(),
            state: Some(state),
            previous,
        };
        let mut waypoints = vec![known(start, 0)];
        let mut unvisited: Vec<usize> = (0..chain.size()).filter(|&state| state != start).collect();
        let mut seen = FixedBitSet::new();
        let end = self.budget.min(self.work() + 10 * MS);
        let mut previous = 0;
        while previous < waypoints.len() && self.work() < end {
            let from = waypoints[previous].kind.clone();
            let claims = self.types.claims.clone();
            let may_follow = |state: usize| from.may_precede(&chain.states[state].kind, &claims);
            self.work += ROW_COST.of(chain.size() * (from.steps.len() + from.runs.len()));
            let new = |kind| Waypoint {
                kind,
                state: None,
                previous,
            };
            let end = (0..chain.size()).find(|&it| chain.holds(it, goal) && may_follow(it));
            let end = end.map(|state| known(state, previous));
            if let Some(end) = end.or_else(|| self.successor_with(&from, goal).map(new)) {
                waypoints.push(end);
                return Some(waypoints);
            }
            seen.union_with(&from.holds);
            for state in unvisited.extract_if(.., |state| may_follow(*state)) {
                seen.union_with(&chain.states[state].kind.holds);
                waypoints.push(known(state, previous));
            }
            let given = from.after(&claims);
            for term in self.types.possible_with(&given, &seen, &mut self.random) {
                if !seen.contains(term.index())
                    && let Some(kind) = self.successor_with(&from, term)
                {
                    seen.union_with(&kind.holds);
                    waypoints.push(new(kind));
                }
            }
            previous += 1;
        }
        None
    }

    /// A type with `term` and little else, which may come after `from`.
    fn successor_with(&mut self, from: &Type, term: TermId) -> Option<Rc<Type>> {
        let soft = [from.after(&self.types.claims), vec![term]].concat();
        let kind = self.types.near(None, &soft, false, &mut self.random)?;
        (kind.holds(term) && from.may_precede(&kind, &self.types.claims)).then_some(kind)
    }
}
