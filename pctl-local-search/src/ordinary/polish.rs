//! Turns a chain whose claims seem true into an exact one, with few edges and short numbers.

use itertools::chain;
use pctl_analysis::state::proposition_of;
use pctl_analysis::{Cost, Work};
use pctl_ast::normal::Proposition;
use pctl_ast::{Formula, Rational};
use pctl_chain::Chain;

use super::assessment::Assessed;
use super::chain::{Edge, FloatChain};
use super::exact::{Numerals, Rounding, exact_chain, rounded};
use super::rows::Reach;
use super::step::Polytopes;
use super::{LocalSearch, MOVE_COST};

impl LocalSearch<'_> {
    /// Drops each state, edge and label that the rest can make up for, within a budget.
    pub fn simplify(&mut self, solved: FloatChain, budget: Work) -> Assessed {
        let mut solved = self.assess(solved, None);
        self.budget = self.work() + budget;
        let (mut state, mut is_simpler) = (0, false);
        while !self.is_spent() {
            if state < solved.chain.size() {
                let has_changed = self.drop_state(&mut solved, state)
                    || self.drop_an_edge(&mut solved, state)
                    || self.drop_a_label(&mut solved, state);
                is_simpler |= has_changed;
                state += usize::from(!has_changed);
            } else if std::mem::take(&mut is_simpler) {
                state = 0;
            } else {
                break;
            }
        }
        solved
    }

    /// Merges it with a twin, or with its likeliest successor.
    fn drop_state(&mut self, solved: &mut Assessed, state: usize) -> bool {
        let (mut merged, mut bypassed) = (solved.chain.clone(), solved.chain.clone());
        if self.merge(&mut merged, state).is_none() {
            return false;
        }
        let edges = bypassed.states[state].edges.iter();
        let onward = edges.filter(|edge| edge.target != state);
        let likeliest = onward.max_by(|a, b| a.probability.total_cmp(&b.probability));
        let bypassed = likeliest.map(|edge| edge.target).map(|next| {
            bypassed.divert(state, next, 1.0);
            bypassed
        });
        [merged].into_iter().chain(bypassed).any(|mut chain| {
            chain.drop_unreachable();
            self.mend_and_adopt(chain, solved)
        })
    }

    fn drop_an_edge(&mut self, solved: &mut Assessed, state: usize) -> bool {
        let mut edges = solved.chain.states[state].edges.clone();
        edges.sort_by(|a, b| a.probability.total_cmp(&b.probability));
        edges.len() > 1
            && edges.iter().any(|edge| {
                let mut chain = solved.chain.clone();
                chain.states[state].cut(edge.target);
                self.mend_and_adopt(chain, solved)
            })
    }

    fn drop_a_label(&mut self, solved: &mut Assessed, state: usize) -> bool {
        let normal = self.normal;
        let is_label = |&id: &_| matches!(proposition_of(normal, id), Some(Proposition::Label(_)));
        let labels = self.types.propositions.iter().copied().filter(is_label);
        let (own, others): (Vec<_>, Vec<_>) = labels.partition(|&it| solved.chain.holds(state, it));
        own.iter().any(|&label| {
            let mut chain = solved.chain.clone();
            self.retype(&mut chain, state, &[!label]).is_some()
                && !chain!(&others, [&label]).any(|&other| chain.holds(state, other))
                && self.mend_and_adopt(chain, solved)
        })
    }

    fn mend_and_adopt(&mut self, mut chain: FloatChain, solved: &mut Assessed) -> bool {
        self.work += MOVE_COST.of(chain.size());
        let mut rows = 0..chain.size();
        if self.is_spent() || !rows.all(|state| self.mend_row(&mut chain, state, Reach::OwnEdges)) {
            return false;
        }
        chain.drop_unreachable();
        self.adopt(chain, solved)
    }

    /// Fixes one edge after another at a short number, while the rest make up for it. An equation
    /// thus ends with few unknowns, and often with one that is rational.
    pub fn shorten(&mut self, mut solved: Assessed, numerals: Numerals, budget: Work) -> Assessed {
        self.budget = self.work() + budget;
        'all: for digits in 0..=numerals.digits_for(8) {
            let mut open = Polytopes::of(&solved.chain).movable_edges();
            let probability = |&(state, index): &(usize, usize)| {
                solved.chain.states[state].edges[index].probability
            };
            open.sort_by(|a, b| probability(a).total_cmp(&probability(b)));
            for (state, index) in open {
                let edge = solved.chain.states[state].edges[index].clone();
                for number in numerals.near(edge.probability, digits) {
                    if self.is_spent() {
                        break 'all;
                    }
                    let fixed = self.fix(&solved.chain, (state, index), number);
                    let mut next = solved.clone();
                    let is_solved = fixed.is_some_and(|chain| self.adopt(chain, &mut next));
                    // A number that squeezes another edge towards 0 makes nothing shorter.
                    let least = rarest(&solved.chain).min(self.types.claims.finest) / 10.0;
                    if is_solved && rarest(&next.chain) > least {
                        solved = next;
                        break;
                    }
                }
            }
        }
        solved
    }

    /// The chain with the edge at `number`, if its row then keeps all claims and edges.
    fn fix(
        &mut self,
        chain: &FloatChain,
        (state, index): (usize, usize),
        number: Rational,
    ) -> Option<FloatChain> {
        let mut chain = chain.clone();
        let mut wanted = chain.states[state].edges.clone();
        wanted[index] = Edge::exact(wanted[index].target, number);
        self.place(&mut chain, state, &wanted, Reach::OwnEdges);
        let placed = &chain.states[state].edges;
        let is_kept = placed.len() == wanted.len()
            && placed.iter().zip(&wanted).all(|(new, old)| {
                old.fixed.is_none() || (new.probability / old.probability - 1.0).abs() < 1e-11
            });
        is_kept.then_some(chain)
    }

    /// Replaces `solved` if a descent makes all claims of `chain` true.
    fn adopt(&mut self, chain: FloatChain, solved: &mut Assessed) -> bool {
        let assessed = self.assess(chain, Some(solved));
        let assessed = self.descend(assessed, 0.0);
        let is_solved = assessed.misses.is_empty();
        if is_solved {
            *solved = assessed;
        }
        is_solved
    }

    /// Rounds the edges that are not fixed, ever more finely, until the checker accepts the chain.
    pub fn certify(
        &mut self,
        chain: &FloatChain,
        numerals: Numerals,
        formula: &Formula,
    ) -> Option<Chain> {
        let mut chain = chain.clone();
        chain.number_breadth_first();
        let (normal, stop, mut checks) = (self.normal, self.stop, Vec::new());
        let model = self.round(&chain, numerals, |exact| {
            checks.push(exact.edge_count());
            let model = exact_chain(exact, normal)?;
            (model.satisfies(formula, stop) == Ok(true)).then_some(model)
        });
        let cost =
            |&edges: &usize| Cost(50_000, 1_000).of(edges * self.types.claims.measures.len());
        self.work += checks.iter().map(cost).sum::<u64>();
        model
    }

    /// Offers ever finer roundings whose claims seem true, with every edge fixed, until one is taken.
    pub fn round<T>(
        &mut self,
        chain: &FloatChain,
        numerals: Numerals,
        mut take: impl FnMut(&FloatChain) -> Option<T>,
    ) -> Option<T> {
        let digits = |decimals| Rounding::Digits(numerals, numerals.digits_for(decimals));
        let roundings = (1..=8).map(digits).chain([Rounding::Fraction, digits(14)]);
        let mut last: Option<FloatChain> = None;
        for rounding in roundings {
            if self.is_stopped() {
                break;
            }
            self.work += Cost(0, 4_000).of(chain.edge_count());
            let is_new =
                |new: &FloatChain| last.as_ref().is_none_or(|it| !it.edges().eq(new.edges()));
            let Some(exact) = rounded(chain, rounding).filter(is_new) else {
                continue;
            };
            let exact = self.assess(exact, None);
            let seems_true = exact.misses.iter().all(|miss| miss.distance < 1e-10);
            if let Some(taken) = seems_true.then(|| take(&exact.chain)).flatten() {
                return Some(taken);
            }
            last = Some(exact.chain);
        }
        None
    }
}

fn rarest(chain: &FloatChain) -> f64 {
    chain.edges().map(|it| it.probability).fold(1.0, f64::min)
}
