//! Compiles an ordinary chain to fair coin tosses.

use dashu_base::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::UBig;
use pctl_ast::Rational;
use rustc_hash::FxHashMap;

use crate::linear::common_multiple;
use crate::{Chain, Side, SimpleChain, State, TossGraph};

/// Multiples of the weights leave other remainders to a power of 2, which may pair off better.
const MULTIPLES: [u8; 4] = [1, 3, 5, 7];

/// Real states, and their positive weights, which have no common factor.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Distribution {
    targets: Vec<usize>,
    weights: Vec<UBig>,
}

/// The tosses for one row.
struct Plan {
    first: TossGraph,
    /// What follows one more outcome of `first`, after those of the row.
    rest: Option<(Distribution, TossGraph)>,
    /// The hidden states that it needs at most.
    cost: usize,
}

/// A simple chain in the making, whose first states are the real ones.
struct Builder {
    successors: Vec<[usize; 2]>,
    hidden_by_successors: FxHashMap<[usize; 2], usize>,
    hidden_by_distribution: FxHashMap<Distribution, usize>,
}

impl Chain {
    /// A simple chain whose [real chain](SimpleChain::real_chain) is this one, or `None` if the one
    /// found has more than `max_states` states.
    ///
    /// The real states keep their indices. The hidden ones are few, but not always the fewest.
    /// Of several initial states, only the first stays one.
    pub fn to_simple(&self, max_states: usize) -> Option<SimpleChain> {
        let max_hidden = max_states.checked_sub(self.size())?;
        let rows =
            (0..self.size()).map(|state| Distribution::of(self.successors(state), max_hidden));
        let rows: Vec<_> = rows.collect::<Option<_>>()?;
        let mut builder = Builder {
            successors: vec![[0; 2]; self.size()],
            hidden_by_successors: FxHashMap::default(),
            hidden_by_distribution: FxHashMap::default(),
        };
        for (state, row) in rows.iter().enumerate() {
            builder.successors[state] = builder.add_row(row);
            if builder.successors.len() > max_states {
                return None;
            }
        }
        let state = |(index, [left, right]): (usize, [usize; 2])| match index < self.size() {
            true => self.as_state(index, left, right),
            false => State::hidden(left, right),
        };
        let states = builder.successors.into_iter().enumerate().map(state);
        let simple = SimpleChain::new(self.initial(), states.collect());
        Some(simple.expect("every toss can reach an outcome"))
    }
}

/// No fewer hidden states give a row this denominator: `n` of them and the real state's own toss
/// give at most 2<sup>n+1</sup>.
fn least_hidden(denominator: &UBig) -> usize {
    (denominator - UBig::ONE).bit_len().saturating_sub(1)
}

impl Distribution {
    /// `None` if the denominators alone need more than `max_hidden` states.
    fn of(row: &[(usize, Rational)], max_hidden: usize) -> Option<Self> {
        let mut total = UBig::ONE;
        for denominator in row.iter().map(|(_, probability)| probability.denominator()) {
            if denominator.bit_len().saturating_sub(2) > max_hidden {
                return None;
            }
            total = common_multiple(total, denominator);
            if least_hidden(&total) > max_hidden {
                return None;
            }
        }
        let weight =
            |share: &Rational| share.numerator().unsigned_abs() * (&total / share.denominator());
        Some(Self {
            targets: row.iter().map(|(target, _)| *target).collect(),
            weights: row.iter().map(|(_, share)| weight(share)).collect(),
        })
    }

    fn total(&self) -> UBig {
        self.weights.iter().sum()
    }

    /// The graph with the fewest tosses among those tried.
    fn graph(&self) -> TossGraph {
        let least = least_hidden(&self.total()) + 1;
        let mut best: Option<TossGraph> = None;
        for (factor, bulk) in MULTIPLES
            .map(|factor| (factor, true))
            .into_iter()
            .chain([(1, false)])
        {
            let weights: Vec<_> = self.weights.iter().map(|weight| weight * factor).collect();
            let graph = TossGraph::new(&weights, bulk);
            if graph.tosses.len() == least {
                return graph;
            }
            if best
                .as_ref()
                .is_none_or(|best| graph.tosses.len() < best.tosses.len())
            {
                best = Some(graph);
            }
        }
        best.expect("some graph was tried")
    }

    /// Tosses for the first `digits` binary digits of each probability, and what these leave over.
    fn split(&self, digits: usize) -> Option<(TossGraph, Self)> {
        let total = self.total();
        let parts = (self.weights.iter()).map(|weight| (weight << digits).div_rem(&total));
        let (mut leading, remainders): (Vec<UBig>, Vec<UBig>) = parts.unzip();
        let left_over = remainders.iter().sum::<UBig>() / total;
        if left_over.is_zero() || leading.iter().all(UBig::is_zero) {
            return None;
        }
        leading.push(left_over);
        let open = (self.targets.iter().zip(remainders)).filter(|(_, weight)| !weight.is_zero());
        let (targets, mut weights): (Vec<usize>, Vec<UBig>) = open.unzip();
        let common = (weights.iter()).fold(UBig::ZERO, |common, weight| common.gcd(weight));
        weights.iter_mut().for_each(|weight| *weight /= &common);
        Some((TossGraph::new(&leading, true), Self { targets, weights }))
    }
}

impl Builder {
    /// Adds the hidden states of a row, and returns the successors of its real state.
    fn add_row(&mut self, row: &Distribution) -> [usize; 2] {
        if let Some(&hidden) = self.hidden_by_distribution.get(row) {
            return self.successors[hidden];
        }
        let Plan { first, rest, .. } = self.plan(row);
        if first.repeats() {
            // Going back to the real state would take a step, so it copies a hidden first toss.
            let hidden = self.add_distribution(row.clone(), &first);
            return self.successors[hidden];
        }
        let mut outcomes = row.targets.clone();
        outcomes.extend(rest.map(|(rest, graph)| self.add_distribution(rest, &graph)));
        self.add_later_tosses(&first, &outcomes, None)
    }

    /// Deciding the leading digits before any loop spares the copy of the loop's first toss.
    fn plan(&self, row: &Distribution) -> Plan {
        let total = row.total();
        let twos = total.trailing_zeros().unwrap_or(0);
        let first = row.graph();
        let mut best = Plan {
            cost: first.tosses.len() - usize::from(!first.repeats()),
            first,
            rest: None,
        };
        let splits = [twos, 1].into_iter().take(1 + usize::from(twos != 1));
        for (first, rest) in splits.filter_map(|digits| row.split(digits)) {
            let graph = rest.graph();
            let is_built = self.hidden_by_distribution.contains_key(&rest);
            let cost = first.tosses.len() - 1 + if is_built { 0 } else { graph.tosses.len() };
            if cost < best.cost {
                let rest = Some((rest, graph));
                best = Plan { first, rest, cost };
            }
        }
        best
    }

    /// The hidden state that gives `distribution`, built as `graph` unless there is one.
    fn add_distribution(&mut self, distribution: Distribution, graph: &TossGraph) -> usize {
        if let Some(&hidden) = self.hidden_by_distribution.get(&distribution) {
            return hidden;
        }
        let hidden = if graph.repeats() {
            let start = self.successors.len();
            self.successors.push([start; 2]);
            let sides = self.add_later_tosses(graph, &distribution.targets, Some(start));
            self.successors[start] = sides;
            start
        } else {
            let sides = self.add_later_tosses(graph, &distribution.targets, None);
            self.add_toss(sides)
        };
        self.hidden_by_distribution.insert(distribution, hidden);
        hidden
    }

    /// Adds all tosses but the one thrown first, and returns the successors of that one.
    fn add_later_tosses(
        &mut self,
        graph: &TossGraph,
        outcomes: &[usize],
        start: Option<usize>,
    ) -> [usize; 2] {
        let resolve = |toss: &[Side; 2], states: &[usize]| {
            let [a, b] = toss.map(|side| match side {
                Side::Outcome(outcome) => outcomes[outcome],
                Side::Toss(later) => states[later],
                Side::Again => start.expect("a graph that repeats starts in a hidden state"),
            });
            [a.min(b), a.max(b)]
        };
        let (first, later) = graph.tosses.split_last().expect("a graph has a toss");
        let mut states = Vec::with_capacity(later.len());
        for toss in later {
            states.push(self.add_toss(resolve(toss, &states)));
        }
        resolve(first, &states)
    }

    /// The hidden state with these successors, which is new only if there is none.
    fn add_toss(&mut self, sides: [usize; 2]) -> usize {
        if sides[0] == sides[1] {
            return sides[0];
        }
        *self.hidden_by_successors.entry(sides).or_insert_with(|| {
            self.successors.push(sides);
            self.successors.len() - 1
        })
    }
}
