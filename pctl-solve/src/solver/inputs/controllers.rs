//! What a user gets of a query that is met: a controller, and its chain if that is small.

use std::collections::BTreeSet;
use std::sync::Arc;

use pctl_ast::{Atom, NodeId, Stop};
use pctl_model::{Chain, CheckError, Controller};
use pctl_symbolic::{Meter, Name, Player, Setting, assemble};

use super::games::{reason, rejected};
use super::{Ending, Key, Winner, valuations};
use crate::scheduler::MS;
use crate::search::ORDINARY_STATES;
use crate::{Answer, ChainKind, Outcome, Query, Reason, SolveError, Solver, Status, Work};

/// The work of giving a machine one move for each input.
const NARROWING: Work = 100 * MS;

impl Solver {
    /// Where a query with inputs stands, as the result of a search. No size is ruled out.
    pub(crate) fn outcome_with_inputs(
        &self,
        query: &Query,
        stop: &Stop,
    ) -> Result<Outcome, SolveError> {
        let mut outcome = Outcome::unknown(Reason::Stalled, 0);
        outcome.chain = ChainKind::Ordinary;
        if let Some(inputs) = &self.inputs {
            outcome.statistics.clone_from(&inputs.statistics);
        }
        match (&query.ending, &query.answer) {
            (Some(Ending::Met(setting, winners)), _) => {
                let roots = setting.environment.rules.iter().map(|it| it.allowed);
                let names = setting.own_names(
                    self.formula(),
                    &Vec::from_iter(roots.chain([self.formula().root()])),
                );
                match self.assembled(
                    setting,
                    &Vec::from_iter(winners),
                    &names,
                    self.options.bound,
                    stop,
                )? {
                    Ok((controller, chain)) => {
                        (outcome.status, outcome.reason) = (Status::Sat, None);
                        (outcome.controller, outcome.ordinary) = (Some(controller), chain);
                    }
                    Err(reason) => outcome.reason = Some(reason),
                }
            }
            (Some(Ending::Refuted(_)), _) => {
                (outcome.status, outcome.reason) = (Status::Unsat, None);
                outcome.no_model_up_to = self.options.bound;
            }
            (None, Answer::Unknown(reason)) => outcome.reason = Some(reason.clone()),
            (None, _) => outcome.reason = stop.check().err().map(Reason::from).or(outcome.reason),
        }
        Ok(outcome)
    }

    /// The chain of the players that bear on `observed`, if it is small.
    pub(in crate::solver) fn listed(
        &self,
        query: &Query,
        observed: Option<NodeId>,
        stop: &Stop,
    ) -> Result<Option<Chain>, SolveError> {
        let Some(Ending::Met(setting, winners)) = &query.ending else {
            return Ok(None);
        };
        let table = self.formula();
        let all = Vec::from_iter(winners.iter().flat_map(|it| it.0.nodes()));
        let roots = observed.map_or(all, |it| vec![it]);
        if !setting.covers(table, &roots) {
            return Ok(None);
        }
        let (mut names, mut chosen) = (setting.names(table, &roots), Vec::new());
        // A machine reads inputs, and a chain sets them.
        for is_chain in [false, true] {
            for winner in winners
                .iter()
                .filter(|it| matches!(it.1, Player::Chain(..)) == is_chain)
            {
                let own = setting.names(table, &winner.0.nodes());
                if observed.is_none()
                    || own
                        .iter()
                        .any(|it| names.contains(it) && (is_chain || !it.is_input()))
                {
                    names.extend(own);
                    chosen.push(winner);
                }
            }
        }
        Ok(self
            .assembled(setting, &chosen, &names, ORDINARY_STATES, stop)?
            .ok()
            .and_then(|it| it.1))
    }

    /// The controller, and its chain if that has at most so many states and passes its own check.
    fn assembled(
        &self,
        setting: &Arc<Setting>,
        winners: &[&Winner],
        names: &BTreeSet<Name>,
        most: usize,
        stop: &Stop,
    ) -> Result<Result<(Controller, Option<Chain>), Reason>, SolveError> {
        let (table, players) = (
            self.formula(),
            Vec::from_iter(winners.iter().map(|it| it.1.clone())),
        );
        let controller = match assemble(
            &players,
            names,
            (setting, table),
            NARROWING,
            &Meter::new(Work::MAX, stop),
        ) {
            Ok(controller) => controller.ok_or_else(rejected)?,
            Err(halt) => return Ok(Err(reason(halt))),
        };
        let is_free =
            |it: &&Name| it.is_input() && setting.rules(&[Name::clone(it)].into()).is_empty();
        let labels = names.iter().filter(|it| matches!(it, Name::Label { .. }));
        // Each of their valuations is a state.
        if labels.filter(is_free).count() > most.max(1).ilog2() as usize {
            return Ok(Ok((controller, None)));
        }
        let conjuncts =
            valuations::with_rules(&Key::union(winners.iter().map(|it| &it.0)), setting, table);
        let formula = table.extract(&conjuncts, &[], |to, atom| to.add_atom(atom.clone()));
        let chain = match formula.mentions(&[formula.root()], &Atom::Initial) {
            true => controller.list_without_returns(most, stop),
            false => controller.list(most, stop),
        };
        match chain.as_ref().map(|it| it.satisfies(&formula, stop)) {
            Some(Ok(false) | Err(CheckError::Mismatch(_))) => Err(rejected()),
            checked => Ok(Ok((
                controller,
                chain.filter(|_| checked == Some(Ok(true))),
            ))),
        }
    }
}
