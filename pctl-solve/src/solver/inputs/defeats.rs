//! What a user gets of a query that is refuted: a certificate, and the moves that explain it.

use std::sync::Arc;

use pctl_ast::environment::Moves;
use pctl_ast::{Formula, NodeId, Stop};
use pctl_game::{Play, Reading, Side, Verdict};
use pctl_symbolic::{Meter, Setting};

use super::games::{losing_core, play, reason};
use super::{Cause, Ending, Inputs, Key, Refutation, valuations};
use crate::scheduler::{MS, Scheduler};
use crate::search::Search;
use crate::{Answer, Certificate, Query, Question, Reason, SolveError, Solver, Work};

/// The least work of a turn at a proof.
const SLICE: Work = 20 * MS;

impl Solver {
    /// The properties that a refuted query rests on, and sets of moves that beat them.
    fn beaten(
        &self,
        query: &Query,
        meter: &Meter,
    ) -> Result<(Arc<Setting>, Key, Vec<Moves>), Reason> {
        let Some(Ending::Refuted(Refutation(setting, defeat))) = &query.ending else {
            return Err(match &query.answer {
                Answer::Unknown(reason) => reason.clone(),
                _ => Reason::Stalled,
            });
        };
        let (key, moves) = match defeat.cause {
            Cause::Moves(ref moves) => (defeat.key.clone(), vec![moves.clone()]),
            Cause::Game(reading) => match losing_core(
                defeat.key.clone(),
                reading,
                (setting, self.formula()),
                meter,
            )
            .map_err(reason)?
            {
                Some((key, Verdict::Lost(mut loss))) => (key, loss.moves(meter).map_err(reason)?),
                _ => return Err(Reason::Stalled),
            },
        };
        Ok((setting.clone(), key, moves))
    }

    /// The certificate of a refuted query with no goal, or the limit that came first.
    pub(crate) fn certify_with_inputs(
        &self,
        query: &Query,
        stop: &Stop,
    ) -> Result<Result<Certificate, Reason>, SolveError> {
        let (setting, key, all) = match self.beaten(query, &Meter::new(Work::MAX, stop)) {
            Ok(beaten) => beaten,
            Err(reason) => return Ok(Err(reason)),
        };
        let mut searches = Scheduler::new();
        for moves in all {
            let formula = valuations::against(&key, &moves, &setting, self.formula())?;
            searches.add(
                (
                    Search::new(formula, Question::Refutation, None, &self.options),
                    moves,
                ),
                0,
            );
        }
        let (search, moves, found) = loop {
            let mut turn = searches.next().expect("the last to end is taken");
            let found = turn.task.0.resume(SLICE.max(turn.due / 4), stop)?;
            let work = found
                .outcome
                .statistics
                .work
                .saturating_sub(turn.due)
                .max(1);
            if !found.has_ended {
                searches.put_back(turn, work);
            } else if found.outcome.consistent().is_some() || searches.due().is_none() {
                break (turn.task.0, turn.task.1, found);
            }
        };
        if found.outcome.consistent() == Some(true) {
            let fault = "the moves that have won the game let the system win".into();
            return Err(SolveError::WrongProof(fault));
        }
        let mut certificate = match search.certificate(found, stop)? {
            Ok(certificate) => certificate,
            limit => return Ok(limit),
        };
        certificate.moves = (moves != Moves::default()).then_some(moves);
        match certificate.verify(&self.conjunction(&query.properties, &[]), stop) {
            Ok(()) => Ok(Ok(certificate)),
            Err(pctl_proof::Rejected::Stopped(stopped)) => Ok(Err(stopped.into())),
            Err(rejected) => Err(SolveError::WrongProof(rejected.to_string())),
        }
    }

    /// How the inputs beat a refuted query with no goal, if the game shows it, and the property of
    /// each of its requirements.
    pub(crate) fn play(
        &self,
        query: &Query,
        work: Work,
        stop: &Stop,
    ) -> Option<(Play, Vec<Option<usize>>)> {
        let Some(Ending::Refuted(Refutation(setting, defeat))) = &query.ending else {
            return None;
        };
        let (table, whole) = (self.formula(), Reading::whole(Side::Free));
        let mut tries = vec![(whole, true), (whole, false)];
        if let Cause::Game(reading) = defeat.cause {
            tries.push((reading, false));
        }
        let found = tries.into_iter().find_map(|(reading, is_strict)| {
            let meter = Meter::new(work, stop);
            match play(&defeat.key, reading, (setting, table), &meter).ok()? {
                (losses, Verdict::Lost(mut loss)) if losses.keep_models(reading) => {
                    loss.play(is_strict, &meter).ok()?
                }
                _ => None,
            }
        })?;
        let owner = |id: &NodeId| {
            let has = |at: &usize| table.conjuncts(self.properties[*at]).contains(id);
            query.properties.iter().copied().find(has)
        };
        Some((found, defeat.key.required.iter().map(owner).collect()))
    }

    /// Moves with which a refuted query stays refuted. They are all moves, if those are few.
    pub(crate) fn moves(&self, query: &Query, work: Work, stop: &Stop) -> Option<Moves> {
        let (setting, key, moves) = self.beaten(query, &Meter::new(work, stop)).ok()?;
        let mut moves = moves.into_iter().next()?;
        if let Some(all) = valuations::few(&key, &setting, self.formula()) {
            moves.later = all;
        }
        Some(moves)
    }

    /// As [`Solver::conjunction`]. Inputs give way to their assumptions, and to their moves if these are few.
    pub(crate) fn with_few_moves(&self, properties: &[usize], goals: &[NodeId]) -> Formula {
        let formula = self.conjunction(properties, goals);
        let Some(Inputs { setting, .. }) = self
            .inputs
            .as_ref()
            .filter(|it| it.setting.covers(&formula, goals))
        else {
            return formula.without_inputs();
        };
        let key = Key {
            required: vec![formula.root()],
            goal: None,
        };
        let mut facts = valuations::with_rules(&key, setting, &formula);
        let few = valuations::few(&key, setting, &formula);
        let mut formula = formula.without_inputs();
        facts.extend(
            few.iter()
                .flatten()
                .flat_map(|it| setting.environment.offer(it, &mut formula)),
        );
        let root = formula.all(facts);
        formula.set_root(root);
        formula
    }

    /// A solver for the same properties with no inputs, but with the assumptions and these moves. What
    /// it refutes has no model with inputs. There is none where one initial state is too few for that.
    pub(crate) fn against(
        &self,
        members: &[usize],
        moves: &Moves,
    ) -> Result<Option<Self>, SolveError> {
        let (table, Some(inputs)) = (self.formula(), &self.inputs) else {
            return Ok(None);
        };
        let key = Key {
            required: members.iter().map(|it| self.properties[*it]).collect(),
            goal: None,
        };
        if valuations::is_global(&key, table) {
            return Ok(None);
        }
        let mut closed: Formula = table.clone().without_inputs();
        let mut facts =
            (inputs.setting.environment.facts(moves, &mut closed)).map_err(SolveError::Options)?;
        facts.extend(
            inputs
                .setting
                .environment
                .rules
                .iter()
                .map(|it| it.written)
                .chain(self.assumptions),
        );
        let assumptions = closed.all(facts);
        let mut solver = Self::of_formula(&closed, &self.options)?;
        (solver.properties, solver.assumptions) = (self.properties.clone(), Some(assumptions));
        Ok(Some(solver))
    }
}
