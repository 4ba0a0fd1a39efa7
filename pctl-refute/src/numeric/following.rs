//! Demands over many steps, which join a sum with multipliers (Lagrangian relaxation).
//!
//! Any multipliers give a bound. The best are found by cutting planes (Kelley, 1960): each try shows
//! one way for a chain to behave, and the prices in the best mixture of those ways are the next try.

use super::demand::DemandId;
use super::graph::NodeId;
use super::mixture::{Mixture, Row};
use super::outcome::{Outcome, RunEvent, mix};
use super::sums::{Addend, Addends, SumId};
use super::values::{Bound, Searched, Values};

/// A bound this near to a mixture, as a share of the numbers that make it up, is the best.
const CLOSE: f64 = 1e-13;

/// The claim that a search starts from.
#[derive(Clone, Copy)]
pub struct Aim {
    pub demand: DemandId,
    /// If given, it only matters on which side of this the value is.
    pub limit: Option<f64>,
}

/// How a demand stands in a sum: the probability of the runs that count, times `gain`, is at least
/// `limit` times `gain`.
pub struct Counted {
    is_complement: bool,
    pub gain: f64,
    pub limit: f64,
}

/// One way for a chain to behave: what it makes of the sum, and how likely it makes each until.
struct Column {
    worth: f64,
    outcome: Outcome,
    chances: Vec<f64>,
}

impl Values<'_> {
    pub fn counted(&self, id: DemandId) -> Counted {
        let (demand, (aim, expected)) = (self.states.demand(id), self.settings.expected);
        let Row { least, spare } = if id == aim { expected } else { demand.row };
        // A loop may take an until's last step away.
        let is_bounded = demand.until.last.is_some() && self.open.is_empty();
        let is_complement = is_bounded && demand.sign * (least - spare) > 0.0;
        let gain = if is_complement {
            -demand.sign
        } else {
            demand.sign
        };
        let limit = if gain > 0.0 { least } else { spare };
        Counted {
            is_complement,
            gain,
            limit,
        }
    }

    /// The bound on the signed probability of the aim's until, in a node that makes this demand.
    pub fn bound(&mut self, node: NodeId, aim: Aim) -> Searched<Bound> {
        let sum = self.join(SumId::EMPTY, &[(aim.demand, 1.0)]);
        let mut bound = self.least_bound(node, sum, Some(aim))?;
        bound.choice.followed.insert(0, (aim.demand, 1.0));
        Ok(bound)
    }

    /// While claims are followed, those of later states cannot be, unless a level is to spare. So
    /// following fewer can give the better bound.
    pub fn least_bound(&mut self, node: NodeId, sum: SumId, aim: Option<Aim>) -> Searched<Bound> {
        let mut long = self.graph.demands(node).to_vec();
        let is_long = |id| self.graph.needs_following(id, self.states);
        long.retain(|&id| aim.is_none_or(|aim| aim.demand != id) && is_long(id));
        if long.is_empty() || self.next_level(sum) > self.settings.levels {
            self.lacked_levels |= !long.is_empty();
            return self.step_or_leap(node, sum);
        }
        if self.courses.open > 0 {
            // A line has a state for each step that such a demand has left.
            let (count, horizon) = (long.len(), self.settings.horizon);
            long.retain(|&id| self.states.demand(id).until.horizon() <= horizon);
            self.lacked_horizon |= long.len() < count;
        }
        long.truncate(self.budget.limits.max_followed);
        let mut sets = vec![long.clone()];
        if self.sums.is_coarse {
            self.sums.lost_precision = true;
        } else {
            let goal = |id: &DemandId| self.states.demand(*id).until.goal;
            long.sort_by_key(goal);
            sets.extend(long.chunk_by(|a, b| goal(a) == goal(b)).map(Vec::from));
            sets.push(Vec::new());
        }
        let limit = aim.and_then(|aim| aim.limit);
        let (mut best, mut tried): (Option<Bound>, Vec<Vec<_>>) = (None, Vec::new());
        while let Some(mut set) = sets.pop() {
            set.sort_unstable();
            if tried.contains(&set) {
                continue;
            }
            let known = best.as_ref().map_or(f64::INFINITY, |best| best.value);
            let bound = match set.is_empty() {
                true => self.step(node, sum, None)?,
                false => self.follow_all(node, sum, &set, (known, limit))?,
            };
            let useful = bound.choice.followed.iter().filter(|it| it.1 > 0.0);
            sets.push(useful.map(|(id, _)| *id).collect());
            tried.push(set);
            if limit.is_some_and(|limit| is_clearly_below(bound.value, limit)) {
                return Ok(bound);
            }
            // Of equal bounds, the one that follows fewer claims has the shorter proof.
            let count = |bound: &Bound| bound.choice.followed.len();
            let is_shorter = best.as_ref().is_some_and(|it| count(&bound) < count(it));
            if bound.value < known || is_shorter && bound.value <= known {
                best = Some(bound);
            }
        }
        best.ok_or(crate::meter::Unfinished::GaveUp.into())
    }

    /// The best bound with these demands, unless it cannot get below `known` or `limit`.
    fn follow_all(
        &mut self,
        node: NodeId,
        sum: SumId,
        set: &[DemandId],
        (known, limit): (f64, Option<f64>),
    ) -> Searched<Bound> {
        let rows: Vec<_> = set.iter().map(|&id| self.states.demand(id).row).collect();
        let ((lowest, highest), cuts) = (self.sums.limits(sum), self.budget.limits.cuts);
        let mut penalty = (highest - lowest).max(1e-9);
        let mut weighted: Vec<_> = set.iter().map(|&id| (id, 0.0)).collect();
        let (mut columns, mut best, mut mixed) = (Vec::new(), None::<(Bound, f64)>, None);
        for _ in 0..cuts.0 + cuts.1 * set.len() {
            let (column, bound, size) = self.try_weights(node, sum, &weighted)?;
            columns.push(column);
            let best = match &mut best {
                Some(best) if best.0.value <= bound.value => best,
                _ => best.insert((bound, size)),
            };
            let chance = |column: usize, row: usize| {
                let until = columns[column].chances[row].min(1.0);
                match self.counted(set[row]).gain > 0.0 {
                    true => (until, 1.0 - until),
                    false => (1.0 - until, until),
                }
            };
            let mut mixture = Mixture::new(&rows, columns.len(), chance, self.budget)?;
            let (mut factor, value) = (1.0, best.0.value);
            let mut is_done = limit.is_some_and(|limit| is_clearly_below(value, limit));
            if mixture.is_feasible() {
                mixture.maximise(columns.iter().map(|column| column.worth), self.budget)?;
                let part = |at: usize| (mixture.mass(at), columns[at].worth, &columns[at].outcome);
                let parts = (0..columns.len()).map(part);
                let reached: f64 = parts.clone().map(|(mass, worth, _)| mass * worth).sum();
                let is_best = value - reached <= CLOSE * best.1;
                mixed = Some((mix(parts, self.margin()), reached, is_best));
                let is_above = limit.is_some_and(|limit| is_clearly_below(limit, reached));
                is_done |= is_best || reached >= known || is_above;
            } else {
                // No mixture meets the demands yet. Below `lowest`, the bound shows that none will.
                penalty *= 8.0;
                factor = penalty / mixture.prices().fold(f64::MIN_POSITIVE, f64::max);
                is_done |= value < 2.0 * lowest - highest;
            }
            let prices = mixture.prices().map(|price| factor * price);
            let next: Vec<_> = set.iter().copied().zip(prices).collect();
            if is_done || next == weighted || !factor.is_finite() {
                break;
            }
            weighted = next;
        }
        let (mut bound, _) = best.expect("there was a try");
        let last = columns.pop().expect("there was a try");
        let (mut outcome, reached, is_best) = mixed.unwrap_or((last.outcome, last.worth, false));
        if !is_best {
            outcome.add(RunEvent::Gap, bound.value - reached);
        }
        (bound.value, bound.outcome) = (self.worth(&outcome, sum), outcome);
        Ok(bound)
    }

    /// Also returns the size of the numbers that make up the bound.
    fn try_weights(
        &mut self,
        node: NodeId,
        sum: SumId,
        weighted: &[(DemandId, f64)],
    ) -> Searched<(Column, Bound, f64)> {
        let (level, joined) = (self.next_level(sum), self.join(sum, weighted));
        let mut bound = self.step(node, joined, None)?;
        let mut outcome = std::mem::take(&mut bound.outcome);
        let chances = (0..weighted.len()).map(|at| outcome.take(RunEvent::Meets(level, at as u8)));
        let chances: Vec<_> = chances.collect();
        let worth = self.worth(&outcome, sum);
        let mut size = worth.abs();
        (bound.value, bound.choice.followed) = (worth, weighted.into());
        for (&(id, weight), chance) in weighted.iter().zip(&chances) {
            let Counted { gain, limit, .. } = self.counted(id);
            bound.value += weight * gain * (chance - limit);
            size += weight * limit;
        }
        let column = Column {
            worth,
            outcome,
            chances,
        };
        Ok((column, bound, size))
    }

    pub fn next_level(&self, sum: SumId) -> u8 {
        self.sums.addends(sum).last().map_or(0, |it| it.level + 1)
    }

    /// Within a loop, an until beyond the horizon never ends if its factor is positive, and any other
    /// ends there. Both only raise the sum.
    pub fn join(&mut self, sum: SumId, weighted: &[(DemandId, f64)]) -> SumId {
        let (level, horizon) = (self.next_level(sum), self.settings.horizon);
        let mut addends = Addends::from(self.sums.addends(sum));
        for (place, &(id, weight)) in weighted.iter().enumerate() {
            let demand = self.states.demand(id);
            let mut until = demand.until;
            let end = horizon.max(until.first);
            if until.last.is_some_and(|last| last > end) && !self.open.is_empty() {
                until.last = (demand.sign < 0.0).then_some(end);
                self.lacked_horizon = true;
            }
            // Leaps go round no loop, and a lower bound with a last step is one without.
            if self.settings.leaps && demand.sign < 0.0 && until.is_stationary() {
                until.last = Some(u32::MAX);
            }
            addends.push(Addend {
                until,
                factor: (demand.sign * weight).to_bits(),
                level,
                place: place as u8,
                is_complement: self.counted(id).is_complement,
                nesting: (self.open.len() + self.courses.open) as u8,
            });
        }
        self.sums.add(addends)
    }
}

/// Whether the gap is far more than rounding errors and margins can take away.
fn is_clearly_below(low: f64, high: f64) -> bool {
    let size = high.abs().min((1.0 - high.abs()).abs());
    high - low > 1e-3 * size + 1e-9 * high.abs()
}
