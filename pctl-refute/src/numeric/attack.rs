//! One attempt to show that no state makes a demand in some place.

use pctl_ast::Formula;
use pctl_ast::normal::TermId;

use super::agenda::{Effort, Place, Question};
use super::demand::DemandId;
use super::exact::{Lemma, prove};
use super::following::Aim;
use super::graph::{Graph, NodeId};
use super::states::States;
use super::sums::{SumId, Sums};
use super::tables::Scribe;
use super::values::{Choice, Setback, Settings, Values};
use crate::certificate::{Unproved, Writer};
use crate::solver::{Budget, Limited, Unfinished};

/// What outlasts an attempt.
pub struct Knowledge {
    pub states: States,
    /// Sets of demands that no state makes. The checker has accepted the proof of each.
    pub forbidden: Vec<Vec<DemandId>>,
    pub writer: Option<Writer>,
}

pub struct Attack<'a> {
    pub knowledge: &'a mut Knowledge,
    pub formula: &'a Formula,
    pub budget: &'a Budget<'a>,
    pub graph: Graph,
    pub sums: Sums,
    pub settings: Settings,
    pub lacked_levels: bool,
    pub lacked_horizon: bool,
    /// Whether the demand in question was ruled out anywhere.
    pub has_hit: bool,
}

/// What a pass over the nodes of a place came to.
enum Pass {
    /// The lemmas rule out one of these nodes, or else one further on.
    Proved(Vec<Lemma>, bool),
    /// A node should be impossible, but the multipliers of a loop did not prove it.
    Inexact,
    /// The greatest bound on the signed probability of the until, if there is a node.
    Bounded(Option<f64>),
}

impl Effort {
    pub fn levels(self) -> u8 {
        match self {
            Self::Steps => 0,
            Self::Coarse | Self::Fine => 1,
            Self::Nested => 2,
        }
    }
}

impl Attack<'_> {
    /// Rules out the nodes of the place, until one may be possible. Returns that one's bound on the
    /// demand's probability. With `only_bounds`, returns the greatest bound of them all instead.
    pub fn run(&mut self, question: &Question, only_bounds: bool) -> Limited<Option<f64>> {
        let mut margins = self.budget.tuning.numeric.margins.into_iter().skip(1);
        loop {
            let is_hit = match self.pass(question, only_bounds)? {
                Pass::Bounded(value) => {
                    let is_until = self.knowledge.states.demand(question.demand).sign > 0.0;
                    return Ok(value.map(|value| if is_until { value } else { 1.0 + value }));
                }
                Pass::Proved(lemmas, is_hit) => self.learn(lemmas)?.then_some(is_hit),
                Pass::Inexact => None,
            };
            match is_hit {
                Some(is_hit) => self.has_hit |= is_hit,
                None => match margins.next() {
                    Some(margin) => self.settings.margin = margin,
                    None => return Ok(Some(1.0)),
                },
            }
        }
    }

    fn nodes(&mut self, place: &Place) -> Limited<Vec<NodeId>> {
        Ok(match place {
            Place::Context(terms) => {
                let (states, asked) = (&mut self.knowledge.states, [TermId::TRUE]);
                let cells = self
                    .graph
                    .cells(terms.clone(), &asked, states, self.budget)?;
                cells.iter().map(|cell| cell.node).collect()
            }
            Place::Company(demands) => {
                let (node, mut forbidden) =
                    (self.graph.node(demands), self.knowledge.forbidden.iter());
                let is_open = !forbidden.any(|core| self.graph.includes(node, core));
                is_open.then_some(node).into_iter().collect()
            }
        })
    }

    fn pass(&mut self, question: &Question, only_bounds: bool) -> Limited<Pass> {
        let nodes = self.nodes(&question.place)?;
        let demand = self.knowledge.states.demand(question.demand);
        let aim = Aim {
            demand: question.demand,
            limit: (!only_bounds).then_some(demand.sign * demand.limit),
        };
        let (states, tables) = (
            &mut self.knowledge.states,
            (&mut self.graph, &mut self.sums),
        );
        let mut values = Values::new(states, tables, self.settings, self.budget);
        let pass = match examine(&mut values, &nodes, aim) {
            Err(Setback::Infeasible(split)) => {
                let choice = Choice {
                    followed: Vec::new(),
                    joined: SumId::EMPTY,
                    split,
                    prices: values.graph.splits[split].mixture.prices().collect(),
                };
                let lemmas = prove(&mut values, &choice)?.ok_or(Unfinished::GaveUp)?;
                Pass::Proved(lemmas, nodes.contains(&values.graph.splits[split].node))
            }
            Err(Setback::Unfinished(unfinished)) => return Err(unfinished),
            Ok(pass) => pass,
        };
        self.lacked_levels |= values.lacked_levels;
        self.lacked_horizon |= values.lacked_horizon;
        Ok(pass)
    }

    /// Returns whether the checker accepted the lemmas.
    fn learn(&mut self, lemmas: Vec<Lemma>) -> Limited<bool> {
        let Knowledge { states, writer, .. } = self.knowledge;
        let written = match writer {
            Some(writer) => Ok(writer),
            None => Writer::new(self.formula, self.budget.stop).map(|new| writer.insert(new)),
        };
        let graph = &self.graph;
        let core = match written.and_then(|writer| {
            Scribe {
                writer,
                states,
                graph,
            }
            .write(lemmas)
        }) {
            Ok(core) => core,
            Err(Unproved::Stopped(stopped)) => return Err(Unfinished::Backend(stopped.into())),
            Err(Unproved::Fault(cause)) => {
                tracing::debug!(cause, "the checker rejects the lemmas");
                return Ok(false);
            }
        };
        states.forbid(&core);
        self.graph.forbid(&core);
        self.knowledge.forbidden.push(core);
        Ok(true)
    }
}

fn examine(values: &mut Values, nodes: &[NodeId], aim: Aim) -> Result<Pass, Setback> {
    let mut greatest = None;
    for &node in nodes {
        // A stronger certain demand has taken its place, and has a question of its own.
        if !values.graph.includes(node, &[aim.demand]) {
            continue;
        }
        let bound = values.bound(node, aim)?;
        greatest = Some(bound.value.max(greatest.unwrap_or(f64::MIN)));
        let Some(limit) = aim.limit else { continue };
        if bound.value <= limit + 1e-9 * limit.abs() {
            if let Some(lemmas) = prove(values, &bound.choice)? {
                return Ok(Pass::Proved(lemmas, true));
            }
            if values.sweeps > 0 && bound.value < limit - 1e-11 * limit.abs() {
                return Ok(Pass::Inexact);
            }
        }
        break;
    }
    Ok(Pass::Bounded(greatest))
}
