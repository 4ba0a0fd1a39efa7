//! Bits of memory, and steps over sets of their values.

use std::collections::BTreeSet;

use crate::{Meter, Set, Var};

/// The relations of neighbouring latches are joined up to this size, to save passes over a large set.
const CLUSTER_SIZE: usize = 400;

/// A bit that starts as false. The variable after its own is kept free for its next value.
#[derive(Debug, Clone)]
pub struct Latch {
    pub var: Var,
    pub next: Set,
}

pub struct Stepper {
    vars: BTreeSet<Var>,
    /// The variables for some next values, each with their relation to the present step.
    clusters: Vec<(BTreeSet<Var>, Set)>,
}

impl Stepper {
    pub fn new<'a>(latches: impl IntoIterator<Item = &'a Latch>, meter: &Meter) -> Self {
        let mut latches = Vec::from_iter(latches);
        latches.sort_by_key(|it| it.var);
        let mut clusters = Vec::<(BTreeSet<_>, Set)>::new();
        for latch in &latches {
            let own = meter.iff(&Set::var(latch.var + 1), &latch.next);
            let joined = clusters.last().map(|last| meter.and(&last.1, &own));
            match joined.zip(clusters.last_mut()) {
                Some((both, last)) if both.size() <= CLUSTER_SIZE.max(2 * own.size()) => {
                    last.0.insert(latch.var + 1);
                    last.1 = both;
                }
                _ => clusters.push(([latch.var + 1].into(), own)),
            }
        }
        let vars = latches.iter().map(|it| it.var).collect();
        Self { vars, clusters }
    }

    pub fn start(&self) -> Set {
        Set::cube(self.vars.iter().map(|var| (*var, false)))
    }

    /// The steps after which the latches are in `set`. Its other variables stay as they are.
    pub fn before(&self, set: &Set, meter: &Meter) -> Set {
        let mut set = set.renamed(|var| var + Var::from(self.vars.contains(&var)));
        let support = set.support();
        for (vars, relation) in self.clusters.iter().rev() {
            if !vars.is_disjoint(&support) {
                set = meter.join(&set, relation, |var| vars.contains(&var));
            }
        }
        set
    }

    /// The values of the latches after these steps.
    pub fn after(&self, steps: &Set, meter: &Meter) -> Set {
        let relations = self.clusters.iter().map(|it| &it.1);
        let both = relations.fold(steps.clone(), |set, relation| meter.and(&set, relation));
        (meter.exists(&both, |var| var % 2 == 0)).renamed(|var| var - 1)
    }
}
