//! A search for simple chains within one for ordinary chains. It is complete, and exact where
//! probabilities must be, so it finds what local search does not.

use std::fmt;

use pctl_analysis::{Analysis, MAX_SIZE};

use crate::search::engine::{Context, Engine, OpenSizes, Report};
use crate::search::findings::{Certified, Findings};
use crate::search::halt::Halt;
use crate::search::kind::{Ordinary, OrdinaryBound, Simple, SimpleBound};
use crate::search::portfolio::{Lane, join_finder, tossing};
use crate::{Reason, Statistics};

pub struct Tosses<'a> {
    context: &'a Context,
    findings: Findings<Simple>,
    lane: Lane<'a, Simple>,
    /// Whether it has taken the analysis in, and with it the finder.
    has_analysis: bool,
}

/// The least size of an ordinary model, from the least size of a simple one.
pub struct Transferred {
    least: usize,
    because: &'static str,
}

impl Transferred {
    fn new(simple: usize, analysis: &Analysis) -> Self {
        let (least, because) = if analysis.cases().iter().all(|case| case.is_lasso) {
            // One edge of each state makes a model too, and that is a simple chain of no more states.
            (simple, "as the smallest chains do not branch")
        } else if !analysis.problem.is_quantitative {
            // Only the graph matters, and a tree of d - 2 hidden states leads to d successors. So a
            // model of n > 1 states makes a simple one of at most n + n (n - 2).
            let fits = |&states: &usize| (states * (states - 1)).max(1) >= simple;
            let least = (1..simple).find(fits).unwrap_or(simple);
            (least, "as their tosses would be too few")
        } else {
            // The only chain of one state is simple.
            (simple.min(2), "which has nothing to toss")
        };
        Self { least, because }
    }

    pub fn least(&self) -> usize {
        self.least
    }
}

impl fmt::Display for Transferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.because)
    }
}

impl<'a> Tosses<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            findings: Findings::new(MAX_SIZE),
            lane: tossing(context),
            has_analysis: false,
        }
    }
}

impl<'a> Engine<'a, Ordinary> for Tosses<'a> {
    fn step(
        &mut self,
        open: &OpenSizes,
        cost: &mut Statistics,
    ) -> Result<Report<'a, Ordinary>, Halt> {
        let (context, findings, lane) = (self.context, &mut self.findings, &mut self.lane);
        let analysis = context.analysis_so_far()?;
        if !self.has_analysis && context.analysis.get().is_some() {
            let counted = Report::LowerBound(SimpleBound::Counted(analysis));
            findings.record(Certified::new(counted, context)?);
            join_finder(lane, context);
            self.has_analysis = true;
        }
        let simple = findings.open.least.iter().min();
        let proof = simple.map(|&simple| Transferred::new(simple, analysis));
        if let Some(proof) = proof.filter(|proof| open.least.iter().any(|&l| l < proof.least)) {
            return Ok(Report::LowerBound(OrdinaryBound::Transferred(proof)));
        }
        let Some(mut turn) = lane.next().filter(|_| open.least_case().is_some()) else {
            return Ok(Report::Finished);
        };
        let report = match turn.task.engine.step(&findings.open, cost) {
            Err(Halt::Limit(Reason::Limit(_) | Reason::Solver(_))) => Report::Finished,
            report => report?,
        };
        let report = Certified::new(report, context)?;
        let mut found = Report::Nothing;
        if let Report::Model(model) = report.report() {
            found = Report::of_chain(model.real_chain(&context.stop)?.renumbered(), open);
        }
        if !matches!(report.report(), Report::Finished | Report::GaveUp(_)) {
            lane.put_back(turn, cost.work);
        }
        findings.record(report);
        Ok(found)
    }
}
