//! One attempt to show that no state makes a demand in some place.

use pctl_ast::Formula;

use super::agenda::{Effort, Place, Question};
use super::exact::{Proof, prove};
use super::following::Aim;
use super::graph::{Graph, NodeId};
use super::solver::Budget;
use super::states::States;
use super::sums::{SumId, Sums};
use super::tables::{Scribe, accepted};
use super::values::{Bound, Choice, Setback, Settings, Values};
use super::ways::Wishes;
use crate::certificate::Writer;
use crate::meter::{Limited, Unfinished};

/// What outlasts an attempt.
pub struct Knowledge {
    pub states: States,
    /// Made for the first proof, which most formulas never get to.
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

/// What floating point makes of the nodes of a place.
#[derive(Default)]
struct Findings {
    /// The choices by which nodes seem to be impossible.
    against: Vec<Choice>,
    /// Whether one of them has room to spare, so that rounding alone can have spoilt its proof.
    has_room: bool,
    /// The greatest bound on the signed probability of the until, among the other nodes.
    bound: Option<f64>,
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
        let mut margins = self.budget.limits.margins.into_iter().skip(1);
        let demand = self.knowledge.states.demand(question.demand);
        let offset = if demand.sign > 0.0 { 0.0 } else { 1.0 };
        let aim = Aim {
            demand: question.demand,
            limit: (!only_bounds).then_some(demand.sign * demand.limit),
        };
        loop {
            let nodes = self.nodes(&question.place)?;
            let (findings, proof) = self.pass(&nodes, aim)?;
            let proved = self.learn(proof)?;
            self.has_hit |= proved > 0 && !nodes.iter().all(|&node| self.is_open(node));
            match findings {
                None if proved == 0 => return Err(Unfinished::GaveUp),
                None => {}
                Some(found) if proved == found.against.len() => {
                    return Ok(found.bound.map(|bound| bound + offset));
                }
                Some(found) => match margins.next().filter(|_| found.has_room) {
                    Some(margin) => {
                        (self.settings.margin, self.settings.seeks_ties) = (margin, false)
                    }
                    None => return Ok(Some(1.0)),
                },
            }
        }
    }

    fn nodes(&mut self, place: &Place) -> Limited<Vec<NodeId>> {
        Ok(match place {
            Place::Context(terms) => {
                let states = &mut self.knowledge.states;
                let cells =
                    self.graph
                        .cells(terms.clone(), Wishes::default(), states, self.budget)?;
                cells.iter().map(|cell| cell.node).collect()
            }
            Place::Company(demands) => {
                let node = self.graph.node(demands);
                self.is_open(node).then_some(node).into_iter().collect()
            }
        })
    }

    fn is_open(&self, node: NodeId) -> bool {
        let mut forbidden = self.knowledge.states.forbidden.iter();
        !forbidden.any(|core| self.graph.includes(node, core))
    }

    /// There are no findings if some node on the way cannot meet its demands on the next step. The
    /// proof is then of that.
    fn pass(&mut self, nodes: &[NodeId], aim: Aim) -> Limited<(Option<Findings>, Option<Proof>)> {
        let (states, tables) = (
            &mut self.knowledge.states,
            (&mut self.graph, &mut self.sums),
        );
        let mut values = Values::new(states, tables, self.settings, self.budget);
        let findings = examine(&mut values, nodes, aim);
        self.lacked_levels |= values.lacked_levels;
        self.lacked_horizon |= values.lacked_horizon;
        match findings {
            Err(Setback::Infeasible(split)) => {
                let choice = Choice {
                    followed: Vec::new(),
                    joined: SumId::EMPTY,
                    split,
                    prices: values.graph.splits[split].mixture.prices().collect(),
                };
                Ok((None, prove(&mut values, &[choice])?))
            }
            Err(Setback::Unfinished(unfinished)) => Err(unfinished),
            Ok(findings) => {
                // What has been found is not thrown away for want of the work to write it down.
                let proof = self
                    .budget
                    .overdraw(|| prove(&mut values, &findings.against))?;
                Ok((Some(findings), proof))
            }
        }
    }

    /// Returns the number of contradictions that the checker accepted.
    fn learn(&mut self, proof: Option<Proof>) -> Limited<usize> {
        let Some(proof) = proof.filter(|proof| !proof.contradictions.is_empty()) else {
            return Ok(0);
        };
        let Knowledge { states, writer } = self.knowledge;
        let written = match writer {
            Some(writer) => Ok(writer),
            None => Writer::new(self.formula, self.budget.stop).map(|new| writer.insert(new)),
        };
        let write = |writer| Scribe::new(writer, states, &self.graph).write(proof);
        let cores = accepted(written.and_then(write))?.unwrap_or_default();
        cores.iter().for_each(|core| states.forbid(core));
        self.graph.forget_cells();
        Ok(cores.len())
    }
}

fn examine(values: &mut Values, nodes: &[NodeId], aim: Aim) -> Result<Findings, Setback> {
    let mut found = Findings::default();
    for &node in nodes {
        // A stronger certain demand has taken its place, and has a question of its own.
        if !values.graph.includes(node, &[aim.demand]) {
            continue;
        }
        let Bound { value, choice, .. } = values.bound(node, aim)?;
        if let Some(limit) = aim
            .limit
            .filter(|limit| value <= limit + 1e-9 * limit.abs())
        {
            found.has_room |= values.sweeps > 0 && value < limit - 1e-11 * limit.abs();
            found.against.push(choice);
            continue;
        }
        found.bound = Some(value.max(found.bound.unwrap_or(value)));
        if aim.limit.is_some() {
            break;
        }
    }
    Ok(found)
}
