//! Which translations are tried, when, and for what.
//!
//! | Aim | Tried if | It can show |
//! |---|---|---|
//! | `Lasso` | One run can meet the formula | The verdict |
//! | `Sizes` | That did not settle the question | A lower bound or a refutation, and all else if it is exact |
//! | `Linear` | Likewise | A model |
//! | `Rest` | Likewise, and there are numbers | A model, where the PCTL alone leaves little choice |
//! | `Untimed` | `Sizes` is not exact, and a step bound is long | A refutation |
//! | `Refutation` | `Sizes` is not exact. Again with twice the runs if it is crowded, and for each suspect | A refutation, or a model if it is exact |
//! | `Models` | That is not exact | A model |

use pctl_refute::{Aim, Translation};

use crate::scheduler::MS;
use crate::search::engine::Context;
use crate::{Question, Work};

/// An attempt that can only help another waits so many times as long.
const SIDE_DELAY: Work = 6;

/// One translation, as far as planning goes.
#[derive(Clone, Copy)]
pub struct Made<'a> {
    pub aim: Aim,
    pub translation: &'a Translation,
    pub is_focused: bool,
}

/// The aims for a formula that one run cannot meet, each with the work that it waits for.
pub fn without_lasso(context: &Context) -> Vec<(Aim, Work)> {
    let mut aims = vec![(Aim::Sizes, 0), (Aim::Linear, 2 * MS)];
    aims.extend((context.fragment.quantitative).then_some((Aim::Rest, 4 * MS)));
    aims
}

impl Made<'_> {
    /// Whether a refutation of it says nothing.
    pub fn is_stronger(self) -> bool {
        matches!(self.aim, Aim::Models(_) | Aim::Linear)
    }

    /// The aims that make up for what it loses.
    pub fn sequels(self, context: &Context) -> Vec<(Aim, Work)> {
        let own = self.translation;
        match self.aim {
            Aim::Lasso if !own.is_exact => vec![(Aim::Linear, 2 * MS), (Aim::Sizes, 20 * MS)],
            Aim::Lasso if context.question.is_sized() => vec![(Aim::Sizes, 1000 * MS)],
            _ if own.is_exact || self.is_focused => Vec::new(),
            Aim::Sizes if context.fragment.horizon > 4 * Aim::UNTIMED_STEPS => {
                vec![(Aim::Untimed, 0), (Aim::Refutation(1), 0)]
            }
            Aim::Sizes => vec![(Aim::Refutation(1), 0)],
            Aim::Refutation(runs) if own.oversized.is_none() => {
                let wider = (Aim::Refutation(2 * runs), 10 * own.work + 25 * MS);
                let mut aims = vec![(Aim::Models(runs), 0)];
                aims.extend((own.wanted_runs > Some(runs)).then_some(wider));
                aims
            }
            _ => Vec::new(),
        }
    }

    /// What a search on it is asked, if it can help with the question about the formula.
    pub fn question(self, asked: Question) -> Option<Question> {
        let is_crowded = self.translation.wanted_runs.is_some() && !self.is_focused;
        match self.aim {
            Aim::Sizes => Some(asked),
            Aim::Untimed => (!self.translation.is_exact).then_some(Question::Refutation),
            Aim::Rest | Aim::Linear | Aim::Models(_) if asked == Question::Refutation => None,
            Aim::Refutation(_) if is_crowded => Some(Question::Refutation),
            _ if asked.is_sized() => Some(Question::Consistency),
            _ => Some(asked),
        }
    }

    /// How long it waits after a turn, for each unit of that turn's work.
    pub fn delay(self) -> Work {
        match self.aim {
            Aim::Sizes if self.translation.is_exact => 1,
            Aim::Sizes | Aim::Refutation(2..) | Aim::Models(2..) => SIDE_DELAY,
            _ => 1,
        }
    }
}
