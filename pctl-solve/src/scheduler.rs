//! The one scheduler: stride scheduling (Waldspurger and Weihl, 1995), in counted work.
//!
//! It orders the engines of a search, the searches of a query, and the queries of a client. The
//! task that is due first goes next, and the one that was added first among equals.

use std::collections::BTreeMap;

pub use pctl_analysis::MS;

use crate::Work;

/// The factor by which a budget or a limit grows once it proves too low.
pub const GROWTH: Work = 4;

pub struct Scheduler<T> {
    waiting: BTreeMap<(Work, usize), T>,
    added: usize,
}

/// A task that has been taken out. It gets no more turns unless it is put back.
pub struct Turn<T> {
    pub task: T,
    pub due: Work,
    rank: usize,
}

impl<T> Scheduler<T> {
    pub fn new() -> Self {
        let waiting = BTreeMap::new();
        Self { waiting, added: 0 }
    }

    pub fn add(&mut self, task: T, due: Work) {
        self.waiting.insert((due, self.added), task);
        self.added += 1;
    }

    pub fn next(&mut self) -> Option<Turn<T>> {
        let ((due, rank), task) = self.waiting.pop_first()?;
        Some(Turn { task, due, rank })
    }

    /// `delay` is the work of the turn, divided by the task's share.
    pub fn put_back(&mut self, turn: Turn<T>, delay: Work) {
        let due = turn.due.saturating_add(delay);
        self.waiting.insert((due, turn.rank), turn.task);
    }

    /// When the next turn is due.
    pub fn due(&self) -> Option<Work> {
        self.waiting.keys().next().map(|&(due, _)| due)
    }

    pub fn tasks(&self) -> impl ExactSizeIterator<Item = &T> {
        self.waiting.values()
    }
}

impl<T> FromIterator<T> for Scheduler<T> {
    fn from_iter<I: IntoIterator<Item = T>>(tasks: I) -> Self {
        let mut scheduler = Self::new();
        tasks.into_iter().for_each(|task| scheduler.add(task, 0));
        scheduler
    }
}
