//! Sums of unbounded untils, whose values depend on themselves: policy iteration (Howard, 1960).

use itertools::izip;
use pctl_analysis::{FxIndexSet, Work};

use super::VISIT_COST;
use super::graph::NodeId;
use super::outcome::{Outcome, RunEvent};
use super::sums::SumId;
use super::values::{Bound, Searched, Values};
use crate::meter::{Limited, Unfinished};

/// A negative value shrinks by this share with each turn of a loop. A chain that can stay for ever,
/// where the sum is 0, then gains by staying one more turn, and so the iteration finds that out. And
/// where it cannot, the bound has the slack that the checker asks of a negative one.
const DISCOUNT: f64 = 1e-12;

/// A smaller gain, as a share of the value, is a rounding error.
const LEAST_GAIN: f64 = 1e-13;

/// The nodes at which a sum is being worked out.
pub struct Loop {
    sum: SumId,
    nodes: FxIndexSet<NodeId>,
    pub estimates: Vec<f64>,
    discount: f64,
    /// Changes with the estimates, and is never the same for two loops.
    pub sweep: u64,
}

impl Values<'_> {
    /// The estimate at a node, if a loop is open for the sum.
    pub fn enter(&mut self, node: NodeId, sum: SumId) -> Option<(f64, Outcome)> {
        let depth = self.open.iter().position(|open| open.sum == sum)?;
        let open = &mut self.open[depth];
        let index = open.nodes.insert_full(node).0;
        open.estimates.resize(open.nodes.len(), 0.0);
        self.read |= 1 << depth;
        let (estimate, mut outcome) = (open.estimates[index], Outcome::default());
        let mut kept = 1.0;
        if estimate < 0.0 && open.discount > 0.0 {
            kept -= open.discount;
            outcome.add(RunEvent::Ends, open.discount);
        }
        outcome.add(RunEvent::Enters(depth as u8, index as u32), kept);
        Some((kept * estimate, outcome))
    }

    /// Remembers the bound at the node, and at all others that it leads to with the same sum.
    pub fn solve_loop(&mut self, start: NodeId, sum: SumId) -> Searched<()> {
        let depth = self.open.len();
        if depth == u64::BITS as usize {
            return Err(Unfinished::GaveUp.into());
        }
        self.open.push(Loop {
            sum,
            nodes: [start].into_iter().collect(),
            estimates: vec![0.0],
            discount: DISCOUNT,
            sweep: 0,
        });
        let mut solution = self.iterate(depth)?;
        // The estimates now show where a chain can stay, so the discount has done its work.
        if self.settings.seeks_ties && self.open[depth].estimates.iter().any(|&value| value < 0.0) {
            self.open[depth].discount = 0.0;
            solution = self.iterate(depth)?;
        }
        let (bounds, solved) = solution;
        let closed = self.open.pop().expect("it was pushed above");
        self.read &= !(1 << depth);
        for (node, mut bound, outcome) in izip!(closed.nodes, bounds, solved) {
            (bound.value, bound.outcome) = (self.worth(&outcome, sum), outcome);
            self.remember(node, sum, bound);
        }
        Ok(())
    }

    /// Returns for each node the last step from it, and what the best policy comes to there.
    fn iterate(&mut self, depth: usize) -> Searched<(Vec<Bound>, Vec<Outcome>)> {
        let (mut policy, mut solved, mut rounds) = (Vec::new(), Vec::new(), 0);
        loop {
            let (bounds, has_changed) = self.sweep(&mut policy, rounds)?;
            rounds += 1;
            if has_changed {
                solved = self.follow(policy.clone(), depth as u8)?;
            }
            if !has_changed || rounds > 2 * policy.len() + 16 {
                return Ok((bounds, solved));
            }
            let worth = |outcome| self.worth(outcome, self.open[depth].sum);
            self.open[depth].estimates = solved.iter().map(worth).collect();
        }
    }

    /// Takes one step from each node of the innermost loop. Returns whether the policy changed.
    fn sweep(&mut self, policy: &mut Vec<Outcome>, round: usize) -> Searched<(Vec<Bound>, bool)> {
        let depth = self.open.len() - 1;
        self.sweeps += 1;
        self.open[depth].sweep = self.sweeps;
        let (mut bounds, mut has_changed) = (Vec::new(), false);
        while let Some(&node) = self.open[depth].nodes.get_index(bounds.len()) {
            let bound = self.least_bound(node, self.open[depth].sum, None)?;
            let estimate = self.open[depth].estimates[bounds.len()];
            let (gain, size) = (bound.value - estimate, estimate.abs());
            // A loss comes from following other claims than before. Heeding each might never end.
            let is_lost = round < 8 && -gain > 1e-6 * size;
            if bounds.len() == policy.len() {
                policy.push(bound.outcome.clone());
                has_changed = true;
            } else if gain > LEAST_GAIN * size || is_lost {
                (policy[bounds.len()], has_changed) = (bound.outcome.clone(), true);
            }
            bounds.push(bound);
        }
        Ok((bounds, has_changed))
    }

    /// What each node's outcome comes to if the policy is followed for ever, by eliminating nodes.
    fn follow(&self, mut outcomes: Vec<Outcome>, depth: u8) -> Limited<Vec<Outcome>> {
        let enters = |index: usize| RunEvent::Enters(depth, index as u32);
        let substitute = |index: usize, by: &Outcome, users: &mut [Outcome]| {
            let mut visits = users.len();
            for user in users {
                let share = user.take(enters(index));
                if share > 0.0 {
                    user.add_share(by, share);
                    visits += 2 * by.events().len();
                }
            }
            (self.budget).spend(VISIT_COST * visits as Work)
        };
        for index in (0..outcomes.len()).rev() {
            let (earlier, rest) = outcomes.split_at_mut(index);
            rest[0].repeat_until_not(enters(index));
            substitute(index, &rest[0], earlier)?;
        }
        for index in 0..outcomes.len() {
            let (done, later) = outcomes.split_at_mut(index + 1);
            substitute(index, &done[index], later)?;
        }
        Ok(outcomes)
    }
}
