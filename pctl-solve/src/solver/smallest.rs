//! The query for a smallest model. Sizes do not split, so it is one search on the whole.

use pctl_ast::Stop;

use super::{Answer, Core, Query, Solver};
use crate::search::Search;
use crate::{Extent, Reason, SolveError, Status, Work};

impl Solver {
    /// With inputs no size is ruled out, and a controller is a model of whatever size.
    pub(super) fn step_sized_with_inputs(
        &mut self,
        query: &mut Query,
        work: Work,
        stop: &Stop,
    ) -> Result<(), SolveError> {
        self.step_inputs(query, work, stop)?;
        let stop = &stop.either(&self.options.stop);
        let mut outcome = self.outcome_with_inputs(query, stop)?;
        if self.options.certificate && outcome.status == Status::Unsat && query.goals.is_empty() {
            match self.certify_with_inputs(query, stop)? {
                Ok(certificate) => outcome.certificate = Some(certificate),
                Err(reason) => outcome.uncertified = Some(reason),
            }
        }
        query.outcome = Some(outcome.into());
        Ok(())
    }

    pub(super) fn step_smallest(
        &mut self,
        query: &mut Query,
        work: Work,
        stop: &Stop,
    ) -> Result<(), SolveError> {
        let (properties, goals) = (&query.properties, &query.goals);
        let all = (self.pieces.is_some()).then(|| self.conjuncts_of(properties, goals));
        let search = query.search.get_or_insert_with(|| {
            let nearest = (all.as_ref())
                .and_then(|all| self.pool.nearest(all, usize::MAX, &self.conjuncts, stop));
            let (formula, hint) = (
                self.conjunction(properties, goals),
                nearest.map(|it| it.oldest),
            );
            Search::new(formula, query.question, hint, &self.options)
        });
        if let Some(witness) = query.offered.take() {
            search.offer(witness);
        }
        let mut found = search.resume(work, stop)?;
        if self.options.certificate {
            search.certify(&mut found, &self.options.stop)?;
        }
        let outcome = found.outcome;
        let refuted = |extent| {
            Answer::Refuted(Core {
                properties: properties.clone(),
                extent,
                explanation: None,
            })
        };
        query.work = outcome.statistics.work;
        query.answer = match outcome.status {
            _ if !found.has_ended => Answer::Pending,
            Status::Sat => Answer::Model,
            Status::Unsat => refuted(Extent::AnySize),
            Status::NoModel => refuted(Extent::UpTo(outcome.no_model_up_to)),
            Status::Unknown => Answer::Unknown(outcome.reason.clone().unwrap_or(Reason::Stalled)),
        };
        query.outcome = Some(outcome.into());
        if found.has_ended {
            query.search = None;
        }
        Ok(())
    }
}
