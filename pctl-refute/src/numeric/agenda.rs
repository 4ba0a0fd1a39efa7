//! Which claim to bound next, and how hard.

use std::collections::BTreeSet;

use pctl_analysis::{FxIndexMap, MS, Work, intern};
use pctl_ast::normal::TermId;
use rustc_hash::FxHashSet;

use super::demand::DemandId;
use super::slices::Reach;

/// The claims of the initial state get so many times the work of: other claims over many steps,
/// claims on the next step, claims in the nodes that an attempt found them in, and dead ends.
const LANE_WEIGHTS: [Work; 5] = [1, 3, 8, 8, 6];
/// The attempts at claims of the initial state meet most dead ends on their way. So that lane, the
/// last, waits until they have ended or done this much work.
const INITIAL_HEAD_START: Work = 400 * MS;
/// The work of the longest attempt at one claim.
pub const MAX_BUDGET: Work = 8192 * MS;

/// Can a state make this demand?
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    pub demand: DemandId,
    pub place: Place,
    pub lane: Lane,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Place {
    /// Wherever all these terms hold.
    Context(Vec<TermId>),
    /// Beside all these demands.
    Node(Vec<DemandId>),
}

/// Each has a share of the work, however many questions the others have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lane {
    Initial,
    Elsewhere,
    NextStep,
    Node,
    /// It has one question, whose demand and place play no part.
    DeadEnds,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effort {
    /// Only demands on the next step, and certain ones without a step bound, are heeded.
    Steps,
    /// One claim with a step bound after another is leapt over, whatever happens on the way.
    Leaps,
    /// Claims over many steps are followed, deadlines too, and count as taking all their steps.
    Coarse,
    /// They are followed exactly, and deadlines are counted down.
    Fine,
    /// Those that arise while some are followed are too.
    Nested,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Attempt {
    pub question: usize,
    pub effort: Effort,
    pub reach: Reach,
    /// How often the resolution of long step bounds has been raised.
    pub detail: u32,
}

/// An attempt between its rank and its budget.
type Waiting = (Work, Attempt, Work);

#[derive(Default)]
pub struct Agenda {
    /// Each with the work that it has had.
    pub questions: FxIndexMap<Question, Work>,
    /// For each lane: the work held against it, and its attempts.
    lanes: [(Work, BTreeSet<Waiting>); 5],
    /// The attempts that were put on the agenda since it was last reopened.
    planned: FxHashSet<Attempt>,
    first_budget: Work,
}

impl Agenda {
    pub fn new(first_budget: Work) -> Self {
        Self {
            first_budget,
            ..Self::default()
        }
    }

    pub fn ask(&mut self, demand: DemandId, place: Place, lane: Lane) {
        let question = Question {
            demand,
            place,
            lane,
        };
        let index = intern(&mut self.questions, question, || 0);
        self.begin(index);
    }

    pub fn seek_dead_ends(&mut self) {
        self.ask(0, Place::Node(Vec::new()), Lane::DeadEnds);
    }

    pub fn question(&self, attempt: Attempt) -> &Question {
        let entry = self.questions.get_index(attempt.question);
        entry.expect("attempts are at questions that were asked").0
    }

    /// What one question has ruled out may help the attempts at others that have failed.
    pub fn reopen(&mut self, by: usize) {
        let waiting = self.lanes.iter().flat_map(|(_, attempts)| attempts);
        let waiting: FxHashSet<_> = waiting.map(|(_, attempt, _)| *attempt).collect();
        (self.planned).retain(|attempt| attempt.question == by || waiting.contains(attempt));
        (0..self.questions.len()).for_each(|index| self.begin(index));
    }

    fn begin(&mut self, question: usize) {
        let attempt = Attempt {
            question,
            effort: Effort::Steps,
            reach: Reach::Direct,
            detail: 0,
        };
        self.plan(attempt, 0);
    }

    /// Adds an attempt, unless it has been added before.
    pub fn plan(&mut self, attempt: Attempt, budget: Work) {
        if self.planned.insert(attempt) {
            self.repeat(attempt, budget.min(MAX_BUDGET));
        }
    }

    /// Adds an attempt, unless it would take too long.
    pub fn repeat(&mut self, attempt: Attempt, budget: Work) {
        let budget = budget.max(self.first_budget);
        // An attempt waits as if its budget were so many times as large.
        let weight = match attempt.effort {
            Effort::Steps | Effort::Leaps | Effort::Coarse => 1,
            Effort::Fine => 4,
            Effort::Nested => 32,
        } * match attempt.reach {
            Reach::Direct | Reach::OneSided { .. } => 1,
            Reach::Rounds(_) => 4,
            Reach::Connected => 2,
            Reach::All => 32,
        };
        if budget <= MAX_BUDGET {
            let rank = self.questions[attempt.question] + budget * weight;
            let lane = self.question(attempt).lane;
            (self.lanes[lane as usize].1).insert((rank, attempt, budget));
        }
    }

    /// The next attempt, and its budget.
    pub fn next(&mut self) -> Option<(Attempt, Work)> {
        let (work, attempts) = &self.lanes[Lane::Initial as usize];
        let is_early = !attempts.is_empty() && *work < INITIAL_HEAD_START;
        let open = self.lanes.len() - usize::from(is_early);
        let busy = self.lanes[..open]
            .iter_mut()
            .filter(|lane| !lane.1.is_empty());
        let (_, attempts) = busy.min_by_key(|(due, _)| *due)?;
        (attempts.pop_first()).map(|(_, attempt, budget)| (attempt, budget))
    }

    pub fn charge(&mut self, attempt: Attempt, work: Work) {
        let lane = self.question(attempt).lane as usize;
        self.questions[attempt.question] += work;
        self.lanes[lane].0 += work * LANE_WEIGHTS[lane];
    }
}
