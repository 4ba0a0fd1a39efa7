//! Which claims of a sketch are false, and by how much.

use std::rc::Rc;

use pctl_ast::normal::TermId;

use super::Workshop;
use super::claims::{Measure, RunClaim, TOLERANCE};
use super::sketch::Sketch;

/// A sketch with its numbers.
#[derive(Clone)]
pub struct Assessed {
    pub sketch: Sketch,
    /// By measure and state, if some state has a claim on the measure.
    pub values: Vec<Option<Rc<[f64]>>>,
    pub misses: Vec<Miss>,
}

/// A false claim.
#[derive(Clone, Copy)]
pub struct Miss {
    pub state: usize,
    pub term: TermId,
    pub distance: f64,
    /// Whether other probabilities on the same edges may help.
    pub has_slope: bool,
}

impl Assessed {
    pub fn value(&self, claim: &RunClaim, state: usize) -> f64 {
        let values = self.values[claim.measure].as_ref();
        values.expect("each claim is assessed")[state]
    }
}

impl RunClaim {
    pub fn has_slope(&self, value: f64) -> bool {
        self.limit > 0.0 && value > 0.0 && value < 1.0 - 1e-14
    }
}

impl Workshop<'_> {
    /// What `before` has computed is used again where the sketches agree.
    pub fn assess(&mut self, sketch: Sketch, before: Option<&Assessed>) -> Assessed {
        let before = before.filter(|before| before.sketch.size() == sketch.size());
        let changed = before.map(|before| {
            let pairs = sketch.states.iter().zip(&before.sketch.states);
            let pairs = pairs.map(|(new, old)| (&new.kind, &old.kind, new.edges == old.edges));
            let changed = pairs.filter(|(new, old, same_row)| !same_row || !Rc::ptr_eq(new, old));
            changed.collect::<Vec<_>>()
        });
        let mut values = vec![None::<Rc<[f64]>>; self.types.claims.measures.len()];
        let mut misses = Vec::new();
        let mut claims = values.len();
        for (state, own) in sketch.states.iter().enumerate() {
            let mut note = |term, distance, has_slope| {
                misses.extend((distance > TOLERANCE).then_some(Miss {
                    state,
                    term,
                    distance,
                    has_slope,
                }));
            };
            for claim in &own.kind.steps {
                note(claim.term, claim.distance(sketch.chance(state, claim.event)), false);
            }
            for claim in &own.kind.runs {
                let measure = self.types.claims.measures[claim.measure];
                let all = values[claim.measure].get_or_insert_with(|| {
                    let is_as_before = matches!(measure, Measure::Until(until)
                    if changed.iter().flatten().all(|(new, old, same_row)| {
                        let agree = |term| new.holds(term) == old.holds(term);
                        let is_decided = until.steps.first() == 0 && until.decided(new).is_some();
                        agree(until.hold) && agree(until.goal) && (*same_row || is_decided)
                    }));
                    let known = before.filter(|_| is_as_before);
                    let known = known.and_then(|before| before.values[claim.measure].clone());
                    known.unwrap_or_else(|| self.measure(&sketch, measure))
                });
                note(claim.term, claim.distance(all[state]), claim.has_slope(all[state]));
            }
            claims += 1 + own.kind.steps.len() + own.kind.runs.len();
        }
        self.work += self.tuning.claim_cost.of(claims);
        Assessed {
            sketch,
            values,
            misses,
        }
    }

    fn measure(&mut self, sketch: &Sketch, measure: Measure) -> Rc<[f64]> {
        match measure {
            // What is left of the work only has to end soon: nothing is reported after a stop.
            _ if self.is_stopped() => vec![0.0; sketch.size()].into(),
            Measure::Until(until) => {
                let solution = until.solve(sketch, false);
                self.work += self.tuning.until_cost.of(solution.effort);
                solution.values.into()
            }
            Measure::Share(term) => {
                let count = (0..sketch.size()).filter(|&s| sketch.holds(s, term)).count();
                vec![count as f64 / sketch.size() as f64; sketch.size()].into()
            }
        }
    }

    /// What the search lowers. It is 0 just if no claim is false.
    pub fn cost<'m>(&self, misses: impl IntoIterator<Item = &'m Miss>) -> f64 {
        let cost = |miss: &Miss| self.weights[miss.term.index()] * miss.distance.powf(knob!("POW", 0.5));
        misses.into_iter().map(cost).sum()
    }
}
