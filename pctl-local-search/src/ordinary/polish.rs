//! Turns a sketch whose claims seem true into an exact chain, with few edges and short numbers.

use std::rc::Rc;

use pctl_ast::Rational;
use pctl_model::Chain;

use super::Workshop;
use super::assessment::Assessed;
use super::claims::float;
use super::exact::{Numerals, Rounding, exact_chain, exact_rows};
use super::rows::Reach;
use super::sketch::Sketch;
use super::step::Polytopes;

impl Workshop<'_> {
    /// Drops each state and edge that the rest can make up for, within a budget.
    pub fn simplify(&mut self, mut solved: Assessed) -> Assessed {
        let end = self.work + self.tuning.polishing_budget;
        let mut state = 0;
        while state < solved.sketch.size() {
            let mut edges = solved.sketch.states[state].edges.clone();
            edges.sort_by(|a, b| a.probability.total_cmp(&b.probability));
            for edge in edges {
                let mut sketch = solved.sketch.clone();
                let own = &mut sketch.states[state];
                if own.edges.len() == 1 || self.work > end {
                    break;
                }
                own.edges.retain(|other| other.target != edge.target);
                own.tidy();
                let size = sketch.size();
                if self.mend_row(&mut sketch, state, Reach::OwnEdges) {
                    sketch.drop_unreachable();
                    self.adopt(sketch, &mut solved);
                }
                if solved.sketch.size() < size {
                    break;
                }
            }
            state += 1;
        }
        solved
    }

    /// The chain with the shortest numbers found that the exact checker accepts, if any is.
    pub fn finish(&mut self, solved: &Assessed, numerals: Numerals) -> Option<Chain> {
        let mut solved = solved.clone();
        solved.sketch.number_breadth_first();
        let solved = self.assess(solved.sketch, None);
        let shortened = self.shorten(solved.clone(), numerals);
        self.certify(&shortened.sketch, numerals)
            .or_else(|| self.certify(&solved.sketch, numerals))
    }

    /// Fixes one edge after another at a short number, while the rest make up for it. An equation
    /// thus ends with few unknowns, and often with one that is rational.
    fn shorten(&mut self, mut solved: Assessed, numerals: Numerals) -> Assessed {
        let end = self.work + self.tuning.polishing_budget;
        for digits in 0..=numerals.digits_for(8) {
            let mut open = Polytopes::of(&solved.sketch).movable_edges();
            let probability = |&(state, index): &(usize, usize)| solved.sketch.states[state].edges[index].probability;
            open.sort_by(|a, b| probability(a).total_cmp(&probability(b)));
            for (state, index) in open {
                let edge = solved.sketch.states[state].edges[index].clone();
                for number in numerals.near(edge.probability, digits) {
                    if self.work > end || self.is_stopped() {
                        return solved;
                    }
                    let fixed = self.fix(&solved.sketch, (state, index), number);
                    if fixed.is_some_and(|sketch| self.adopt(sketch, &mut solved)) {
                        break;
                    }
                }
            }
        }
        solved
    }

    /// The sketch with the edge at `number`, if its row then keeps all claims and edges.
    fn fix(&mut self, sketch: &Sketch, (state, index): (usize, usize), number: Rational) -> Option<Sketch> {
        let mut sketch = sketch.clone();
        let mut wanted = sketch.states[state].edges.clone();
        wanted[index].probability = float(&number);
        wanted[index].fixed = Some(Rc::new(number));
        self.place(&mut sketch, state, &wanted, Reach::OwnEdges);
        let placed = &sketch.states[state].edges;
        let is_kept = placed.len() == wanted.len()
            && placed.iter().zip(&wanted).all(|(new, old)| {
                old.fixed.is_none() || (new.probability / old.probability - 1.0).abs() < 1e-11
            });
        is_kept.then_some(sketch)
    }

    /// Replaces `solved` if a descent makes all claims of `sketch` true.
    fn adopt(&mut self, sketch: Sketch, solved: &mut Assessed) -> bool {
        let assessed = self.assess(sketch, Some(solved));
        let assessed = self.descend(assessed, 0.0);
        let is_solved = assessed.misses.is_empty();
        if is_solved {
            *solved = assessed;
        }
        is_solved
    }

    /// Rounds the edges that are not fixed, ever more finely, until the checker accepts the chain.
    fn certify(&mut self, sketch: &Sketch, numerals: Numerals) -> Option<Chain> {
        let digits = |decimals| Rounding::Digits(numerals, numerals.digits_for(decimals));
        let roundings = (1..=8).map(digits).chain([Rounding::Fraction, digits(14)]);
        let mut last = None;
        for rounding in roundings {
            self.work += self.tuning.rounding_cost.of(sketch.edge_count());
            let rows = exact_rows(sketch, rounding);
            let Some(rows) = rows.filter(|rows| Some(rows) != last.as_ref()) else {
                continue;
            };
            let mut rounded = sketch.clone();
            let edges = rounded.states.iter_mut().flat_map(|state| &mut state.edges);
            (edges.zip(rows.iter().flatten())).for_each(|(edge, exact)| edge.probability = float(exact));
            if self.assess(rounded, None).misses.iter().all(|miss| miss.distance < 1e-10) {
                let chain = exact_chain(sketch, &rows, self.normal, &self.types.propositions)?;
                self.work += self.tuning.guess_cost.of(chain.size().pow(2));
                if chain.satisfies(self.formula, self.stop) == Ok(true) {
                    return Some(chain);
                }
            }
            last = Some(rows);
        }
        None
    }
}
