//! What one game or search is about.

use std::sync::Arc;

use pctl_ast::{Formula, NodeId};
use pctl_symbolic::{Setting, Task};

/// Conjuncts that hold in all initial states, ascending, and one that holds in some.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Key {
    pub required: Vec<NodeId>,
    pub goal: Option<NodeId>,
}

impl Key {
    pub fn nodes(&self) -> Vec<NodeId> {
        [&self.required, self.goal.as_slice()].concat()
    }

    pub fn task(&self, setting: &Arc<Setting>, table: &Formula) -> Task {
        Task::new(setting, table, &self.required, self.goal)
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.goal.is_none_or(|it| other.goal == Some(it))
            && (self.required.iter()).all(|it| other.required.binary_search(it).is_ok())
    }

    pub fn union<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        let mut union = Self::default();
        for key in all {
            union.required.extend(&key.required);
            union.goal = union.goal.or(key.goal);
        }
        union.required.sort_unstable();
        union
    }
}
