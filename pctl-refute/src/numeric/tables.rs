//! Writes exact lemmas into the certificate, whose checker has the last word on them.

use pctl_proof::Rejected;
use pctl_proof::format::{self, Literal, Number, Step, Table, Term};
use rustc_hash::FxHashMap;

use super::demand::DemandId;
use super::exact::{Lemma, Proof};
use super::graph::Graph;
use super::states::States;
use crate::certificate::Writer;
use crate::meter::{Limited, Unfinished};

pub struct TableWriter<'a> {
    pub writer: &'a mut Writer,
    pub states: &'a mut States,
    pub graph: &'a Graph,
}

/// What the checker rejects is no proof, and no error either: floating point may well propose it.
pub fn accepted<T>(written: Result<T, Rejected>) -> Limited<Option<T>> {
    match written {
        Ok(value) => Ok(Some(value)),
        Err(Rejected::Stopped(stopped)) => Err(Unfinished::Backend(stopped.into())),
        Err(cause) => {
            tracing::debug!(%cause, "the checker rejects a proof");
            Ok(None)
        }
    }
}

impl TableWriter<'_> {
    /// Returns the sets of demands that the proof rules out.
    pub fn write(&mut self, proof: Proof) -> Result<Vec<Vec<DemandId>>, Rejected> {
        self.unfold_claims(false)?;
        let (mut table, mut splits) = (Table::default(), FxHashMap::default());
        let (graph, mut cores) = (self.graph, Vec::new());
        for (index, lemma) in proof.lemmas.into_iter().enumerate() {
            let demands = graph.demands(graph.splits[lemma.split].node);
            let split = if proof.contradictions.binary_search(&index).is_ok() {
                let is_used = |&id: &DemandId| {
                    let mut weighted = lemma.weights.iter().map(|(_, used)| *used);
                    self.states.demand(id).given.is_some() || weighted.any(|used| used == id)
                };
                let core: Vec<_> = demands.iter().copied().filter(is_used).collect();
                table.splits.push(self.split(lemma.split, &core)?);
                cores.push(core);
                table.splits.len() - 1
            } else if let Some(known) = splits.get(&lemma.split) {
                *known
            } else {
                table.splits.push(self.split(lemma.split, demands)?);
                *splits.entry(lemma.split).or_insert(table.splits.len() - 1)
            };
            table.lemmas.push(self.lemma(lemma, split));
        }
        self.writer.apply(Step::Table(table))?;
        Ok(cores)
    }

    /// The solver may have used claims that the graph ignores. They are written only if it did.
    pub fn derive(&mut self, clause: &[Literal]) -> Result<(), Rejected> {
        match self.writer.derive(clause) {
            Err(Rejected::NoProof(_)) => {
                self.unfold_claims(true)?;
                self.writer.derive(clause)
            }
            result => result,
        }
    }

    fn unfold_claims(&mut self, all: bool) -> Result<(), Rejected> {
        for index in 0..self.states.claims.len() {
            let (&claim, &(_, demand)) = self.states.claims.get_index(index).expect("in range");
            if all || self.graph.uses(demand, self.states) {
                self.writer
                    .unfold_bound(&mut self.states.terms.normal, claim)?;
            }
        }
        self.states.terms.classify();
        Ok(())
    }

    fn demand(&mut self, id: DemandId) -> Literal {
        let demand = self.states.demand(id);
        (self.writer).postponed(self.states.normal(), demand.rest, &demand.threshold)
    }

    fn split(&mut self, index: usize, guard: &[DemandId]) -> Result<format::Split, Rejected> {
        let given = guard.iter().filter_map(|&id| self.states.demand(id).given);
        let given: Vec<_> = given
            .map(|id| self.writer.state(self.states.normal(), id))
            .collect();
        let (graph, mut cells) = (self.graph, Vec::new());
        let mut cover: Vec<_> = given.iter().map(|&literal| !literal).collect();
        for cell in graph.splits[index].cells.iter() {
            let lacks = cell.denied.iter().map(|&term| !term);
            let mut cube: Vec<_> = lacks
                .map(|id| self.writer.state(self.states.normal(), id))
                .collect();
            cube.extend(graph.demands(cell.node).iter().map(|&id| self.demand(id)));
            cover.push(self.writer.checker.all(cube.iter().copied()));
            cells.push(cube);
        }
        self.derive(&cover)?;
        let guard = guard.iter().map(|&id| self.demand(id)).collect();
        Ok(format::Split {
            guard,
            given,
            cells,
        })
    }

    fn lemma(&mut self, lemma: Lemma, split: usize) -> format::Lemma {
        let sum = lemma.sum.into_iter().map(|(factor, until)| {
            let until = format::Until {
                hold: self.writer.state(self.states.normal(), until.hold),
                goal: self.writer.state(self.states.normal(), until.goal),
                first: until.first,
                last: until.last,
            };
            (
                Number(factor),
                self.writer.checker.declare(Term::Until(until)),
            )
        });
        let sum = sum.collect();
        let [weights, exits] = [lemma.weights, lemma.exits].map(|weights| {
            let weights = weights.into_iter();
            weights
                .map(|(weight, id)| (Number(weight), self.demand(id)))
                .collect()
        });
        format::Lemma {
            split,
            sum,
            bound: Number(lemma.bound),
            weights,
            exits,
            cites: lemma.cells.into_iter().map(|(_, cited)| cited).collect(),
        }
    }
}
