//! The probabilities of path properties, remembered for operators that share them.

use std::cmp::Ordering;
use std::rc::Rc;

use pctl_ast::{Comparison, Rational, Stop};

use super::graph::complement;
use super::memo::Memo;
use super::values::{Context, Values, orders_of};
use super::{Graph, Reach, StateSet};
use crate::CheckError;
use crate::limits::{Budget, poll_before};

/// The states for which an answer is needed. Entries for other states are meaningless.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Scope {
    /// The initial state only.
    InitialState,
    /// Every state, which is the greater scope.
    AllStates,
}

impl Scope {
    /// The positions of `states` among those that it covers.
    pub(super) fn indices(self, states: &[usize]) -> &[usize] {
        match self {
            Self::AllStates => states,
            Self::InitialState => &[0],
        }
    }
}

/// The states whose probability `meets` a bound that treats all values between 0 and 1 alike.
/// `certain` gives those in which the path formula almost surely has some truth.
pub(super) fn by_graph(
    graph: &Graph,
    meets: impl Fn(&Rational) -> bool,
    certain: impl Fn(bool) -> Result<StateSet, CheckError>,
) -> Result<StateSet, CheckError> {
    let between = meets(&Rational::from_parts(1.into(), 2u8.into()));
    let mut exceptions = graph.uniform(false);
    for truth in [false, true] {
        if meets(&u8::from(truth).into()) != between {
            exceptions |= certain(truth)?;
        }
    }
    Ok(match between {
        true => complement(exceptions),
        false => exceptions,
    })
}

pub(super) struct Probabilities<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) stop: Stop,
    truths: Memo<(Reach, Comparison, Rational, StateSet), StateSet>,
    values: Memo<(Reach, StateSet), Rc<Values>>,
}

impl<'a> Probabilities<'a> {
    pub(super) fn new(graph: Graph<'a>, stop: Stop) -> Self {
        Self {
            graph,
            stop,
            truths: Memo::new(),
            values: Memo::new(),
        }
    }

    /// The states whose probability of `reach` stands in `comparison` to `threshold`. Only the entries
    /// of the `needed` ones have a meaning.
    pub(super) fn states_where(
        &self,
        reach: Reach,
        comparison: Comparison,
        threshold: Rational,
        needed: StateSet,
    ) -> Result<StateSet, CheckError> {
        let question = (reach, comparison, threshold, needed);
        if let Some(states) = self.truths.get(&question) {
            return Ok(states);
        }
        let (reach, _, threshold, needed) = &question;
        let states = if *threshold > Rational::ZERO && *threshold < Rational::ONE {
            let orders = match (reach.delay, reach.window) {
                (1, Some(0)) => orders_of(&self.next_step(reach, needed)?, threshold, &self.stop)?,
                _ => self.with_values(reach, needed, |it, on| it.compare(threshold, on))?,
            };
            let mut states = self.graph.uniform(false);
            for (state, order) in needed.ones().zip(orders) {
                states.set(state, comparison.holds(&order, &Ordering::Equal));
            }
            states
        } else {
            let meets = |value: &Rational| comparison.holds(value, threshold);
            by_graph(&self.graph, meets, |truth| match truth {
                true => Ok(reach.almost_sure(&self.graph, &self.stop)?),
                false => Ok(complement(reach.possible(&self.graph, &self.stop)?)),
            })?
        };
        self.truths.insert(question, &states, states.len() / 2);
        Ok(states)
    }

    /// Puts a `question` to the values of `reach` in `sources`, and keeps what it has computed.
    pub(super) fn with_values<T>(
        &self,
        reach: &Reach,
        sources: &StateSet,
        question: impl FnOnce(&Values, Context) -> Result<T, CheckError>,
    ) -> Result<T, CheckError> {
        let (key, chain) = ((reach.clone(), sources.clone()), self.graph.walked());
        let known = self.values.get(&key);
        let before = known.as_ref().map(|it| it.work_done());
        let new = || Values::new(chain, reach, &Vec::from_iter(sources.ones())).into();
        let values = known.unwrap_or_else(new);
        let answer = question(&values, (chain, &self.stop));
        if before != Some(values.work_done()) {
            (self.values).insert(key, &values, values.bytes() + sources.len() / 2);
        }
        answer
    }

    /// The probability of a `reach` of one step, for each of `sources`.
    ///
    /// It follows the transitions into the goal, or else into the other states. So a requirement on one
    /// of many components does not pay for the failures of the rest.
    fn next_step(&self, reach: &Reach, sources: &StateSet) -> Result<Vec<Rational>, CheckError> {
        let (chain, moving) = (self.graph.walked(), sources & &reach.stay);
        let is_opposite = 2 * reach.goal.count_ones(..) > chain.size();
        let mut sums = vec![Rational::ZERO; chain.size()];
        for target in (0..chain.size()).filter(|it| reach.goal[*it] != is_opposite) {
            let predecessors = self.graph.predecessors()[target].iter();
            for &source in predecessors.filter(|it| moving[**it]) {
                let row = chain.successors(source);
                poll_before(&sums[source], &self.stop)?;
                sums[source] += &row[row.partition_point(|(it, _)| *it < target)].1;
                Budget::default().charge(&sums[source])?;
            }
        }
        let value = |source: usize| match std::mem::take(&mut sums[source]) {
            sum if is_opposite && moving[source] => Rational::ONE - sum,
            sum => sum,
        };
        Ok(sources.ones().map(value).collect())
    }
}
