//! Path formulas beyond PCTL, kept in a normal form until their bound is known.
//!
//! Each constructor here gives a formula that holds on exactly the same paths.

use std::ops::Not;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::limits::MAX_LTL_NESTING;
use crate::syntax::Unsupported;
use crate::{Formula, Node, NodeId, Steps};

/// An entry of [`Table`] or, if it is odd, the entry's negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LtlId(u32);

/// `&`, `G`, `R` and `W` are negations of these.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Ltl {
    State(NodeId),
    Any(Box<[LtlId]>),
    Next(LtlId),
    Until(LtlId, LtlId, Steps),
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    depth: usize,
    /// A state formula that stands under no temporal operator.
    present: Option<LtlId>,
    /// For the entry and for its negation: whether it holds an `F` or `U` with no last step.
    waits: [bool; 2],
}

#[derive(Default)]
pub(crate) struct Table {
    pub(super) entries: IndexMap<Ltl, Traits, FxBuildHasher>,
    /// The state formulas for `P>=1`, as far as they are known.
    pub(super) certain: FxHashMap<LtlId, NodeId>,
    /// The state formulas that the current statement writes as premises of path formulas.
    pub(super) premises: FxHashSet<NodeId>,
    /// The implications that tell the cases of a translation apart, and that nobody wrote.
    pub case_splits: FxHashSet<NodeId>,
    /// The work that the current statement may still cause.
    pub(super) allowance: usize,
}

/// A table, and the formula that holds its state formulas.
pub(super) struct Rewriter<'a> {
    pub table: &'a mut Table,
    pub formula: &'a mut Formula,
    /// Whether what has no translation stays LTL. If not, it fails the whole.
    pub keeps_ltl: bool,
    /// The nodes that were lifted or lowered.
    pub written: FxHashMap<LtlId, NodeId>,
    /// The operators for `P>=1` that nothing could be made of.
    pub kept: FxHashMap<LtlId, NodeId>,
    /// The other state formulas for `P>=1` that hold such an operator.
    pub mixed: FxHashMap<LtlId, NodeId>,
    /// How often one of these two kinds was given out.
    pub uses_of_ltl: usize,
}

/// Runs one level of a recursion over a path formula, on a new stack if this one is nearly full.
pub(super) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

pub(super) type Rewritten<T = LtlId> = Result<T, Unsupported>;

impl LtlId {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// This formula, negated unless `positive`.
    pub fn signed(self, positive: bool) -> Self {
        if positive { self } else { !self }
    }

    fn index(self) -> usize {
        self.0 as usize / 2
    }
}

impl Not for LtlId {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl<'a> Rewriter<'a> {
    pub fn new(table: &'a mut Table, formula: &'a mut Formula, keeps_ltl: bool) -> Self {
        let mut rewriter = Self {
            table,
            formula,
            keeps_ltl,
            written: FxHashMap::default(),
            kept: FxHashMap::default(),
            mixed: FxHashMap::default(),
            uses_of_ltl: 0,
        };
        if rewriter.table.entries.is_empty() {
            let truth = rewriter.formula.constant(true);
            rewriter.state(truth);
        }
        rewriter
    }

    /// The entry, whatever the sign of `id`.
    pub fn entry(&self, id: LtlId) -> &Ltl {
        let entry = self.table.entries.get_index(id.index());
        entry.expect("ids come from this table").0
    }

    /// A state formula that `id` asks of the first state.
    pub fn present(&self, id: LtlId) -> Option<LtlId> {
        self.table.entries[id.index()].present
    }

    /// Whether a path may fail `id` although no finite prefix shows it.
    pub fn waits(&self, id: LtlId) -> bool {
        self.table.entries[id.index()].waits[usize::from(!id.is_positive())]
    }

    pub fn spend(&mut self, work: usize) -> Rewritten<()> {
        let left = self.table.allowance.checked_sub(work);
        self.table.allowance = left.ok_or(Unsupported::LargeLtl)?;
        Ok(())
    }

    fn add(&mut self, entry: Ltl, operands: &[LtlId]) -> Rewritten {
        let depth_of = |id: &LtlId| self.table.entries[id.index()].depth;
        let depth = 1 + operands.iter().map(depth_of).max().unwrap_or(0);
        if depth > MAX_LTL_NESTING && !self.keeps_ltl {
            return Err(Unsupported::LargeLtl);
        }
        let waits = |sign| operands.iter().any(|id| self.waits(id.signed(sign)));
        let is_endless = matches!(entry, Ltl::Until(.., steps) if steps.last().is_none());
        let present = operands.iter().find_map(|id| self.present(*id));
        let traits = Traits {
            depth,
            present: present.filter(|_| matches!(entry, Ltl::Any(_))),
            waits: [is_endless || waits(true), waits(false)],
        };
        let (index, _) = self.table.entries.insert_full(entry, traits);
        Ok(LtlId(2 * index as u32))
    }

    pub fn state(&mut self, mut node: NodeId) -> LtlId {
        let mut positive = true;
        while let Node::Not(inner) = self.formula.node(node) {
            (node, positive) = (*inner, !positive);
        }
        if self.formula.truth(node) == Some(false) {
            return LtlId::FALSE.signed(positive);
        }
        let entry = self.table.entries.entry(Ltl::State(node));
        let id = LtlId(2 * entry.index() as u32);
        entry.or_insert(Traits {
            depth: 0,
            present: Some(id),
            waits: [false; 2],
        });
        id.signed(positive)
    }

    pub fn is_state(&self, id: LtlId) -> bool {
        matches!(self.entry(id), Ltl::State(_))
    }

    pub fn as_state(&mut self, id: LtlId) -> Option<NodeId> {
        match *self.entry(id) {
            Ltl::State(node) => Some(self.formula.signed(node, id.is_positive())),
            _ => None,
        }
    }

    /// Notes what `premise` asks of the first state.
    pub fn note_premise(&mut self, premise: LtlId) {
        let conjuncts = match self.entry(premise) {
            Ltl::Any(negations) if !premise.is_positive() => {
                negations.iter().map(|it| !*it).collect()
            }
            _ => vec![premise],
        };
        for conjunct in conjuncts {
            let node = self.as_state(conjunct);
            self.table.premises.extend(node);
        }
    }

    pub fn next(&mut self, operand: LtlId) -> Rewritten {
        match operand.signed(operand.is_positive()) {
            LtlId::TRUE => Ok(operand),
            plain => Ok((self.add(Ltl::Next(plain), &[plain])?).signed(operand.is_positive())),
        }
    }

    pub fn until(&mut self, stay: LtlId, goal: LtlId, steps: Steps) -> Rewritten {
        let is_decided_now = steps.first() == 0 && (stay == LtlId::FALSE || goal == LtlId::TRUE);
        if goal == LtlId::FALSE || is_decided_now || self.keeps_ltl && steps == Steps::NOW {
            return Ok(goal);
        }
        self.add(Ltl::Until(stay, goal, steps), &[stay, goal])
    }

    /// `a W b` is `b R (a | b)`.
    pub fn weak_until(&mut self, stay: LtlId, goal: LtlId, steps: Steps) -> Rewritten {
        let either = self.any(&[stay, goal])?;
        self.until(!goal, !either, steps).map(Not::not)
    }

    pub fn all(&mut self, operands: &[LtlId]) -> Rewritten {
        let negations: Vec<_> = operands.iter().map(|id| !*id).collect();
        self.any(&negations).map(Not::not)
    }

    /// `X` distributes over `|`, and so does `F`. Hence all the operands of one of them are joined.
    pub fn any(&mut self, operands: &[LtlId]) -> Rewritten {
        let mut flat = Vec::new();
        for &id in operands {
            match self.entry(id) {
                Ltl::Any(inner) if id.is_positive() => flat.extend(inner),
                _ => flat.push(id),
            }
        }
        self.spend(flat.len())?;
        let mut options = IndexSet::<_, FxBuildHasher>::default();
        let (mut later, mut goals) = (Vec::new(), IndexMap::<_, Vec<_>, FxBuildHasher>::default());
        for id in flat {
            match *self.entry(id) {
                Ltl::Next(operand) => later.push(operand.signed(id.is_positive())),
                Ltl::Until(LtlId::TRUE, goal, steps) if id.is_positive() && self.is_state(goal) => {
                    goals.entry(steps).or_default().push(goal);
                }
                _ => _ = options.insert(id),
            }
        }
        if !later.is_empty() {
            let operand = deeper(|| self.any(&later))?;
            options.insert(self.next(operand)?);
        }
        for (steps, goals) in goals {
            let goal = self.any(&goals)?;
            options.insert(self.until(LtlId::TRUE, goal, steps)?);
        }
        options.shift_remove(&LtlId::FALSE);
        if (options.iter()).any(|id| *id == LtlId::TRUE || options.contains(&!*id)) {
            return Ok(LtlId::TRUE);
        }
        let mut options = Vec::from_iter(options);
        if let [first, second] = options[..]
            && let Some(joined) = self.absorb(first, second)?.or(self.absorb(second, first)?)
        {
            options = vec![joined];
        }
        match options[..] {
            [only] => Ok(only),
            _ if options.iter().all(|id| self.is_state(*id)) => Ok(self.any_state(&options)),
            _ => self.add(Ltl::Any(options[..].into()), &options),
        }
    }

    fn any_state(&mut self, options: &[LtlId]) -> LtlId {
        // A conjunction stays one, for the sake of those who read it.
        let positive = options.iter().any(|id| id.is_positive());
        let nodes = options.iter().map(|id| self.as_state(id.signed(positive)));
        let nodes: Vec<_> = nodes.flatten().collect();
        let node = match positive {
            true => self.formula.any(nodes),
            false => self.formula.all(nodes),
        };
        self.state(node).signed(positive)
    }

    /// `other | G a` as one operator, where it spells out a weak until: `(a U b) | G a` is `a W b`,
    /// and `G a` adds nothing to `b R a` or `b R (a | c)`, which it implies.
    fn absorb(&mut self, other: LtlId, always: LtlId) -> Rewritten<Option<LtlId>> {
        if let Some((goal, steps)) = self.first_at(other, always) {
            return Ok(Some(!self.until(!goal, goal, steps)?));
        }
        let (
            &Ltl::Until(stay, goal, Steps::UNBOUNDED),
            &Ltl::Until(LtlId::TRUE, breach, Steps::UNBOUNDED),
        ) = (self.entry(other), self.entry(always))
        else {
            return Ok(None);
        };
        if always.is_positive() {
            return Ok(None);
        }
        if other.is_positive() {
            // With a temporal goal, the negation can be translated only as two conjuncts.
            return (stay == !breach && self.is_state(goal))
                .then(|| self.weak_until(stay, goal, Steps::UNBOUNDED))
                .transpose();
        }
        let states = self.as_state(!breach).zip(self.as_state(!goal));
        let is_option = states.is_some_and(|(invariant, kept)| {
            matches!(self.formula.node(kept), Node::Or(options) if options.contains(&invariant))
        });
        Ok((goal == breach || is_option).then_some(other))
    }

    /// `F<=k q | G<=(k+1) !q` says that `q` does not first hold at step `k+1`. So it is the negation
    /// of `!q U=(k+1) q`, which is FRET's "after k".
    fn first_at(&self, early: LtlId, never: LtlId) -> Option<(LtlId, Steps)> {
        let (&Ltl::Until(LtlId::TRUE, goal, steps), later) = (self.entry(early), self.entry(never))
        else {
            return None;
        };
        let step = steps.last()? + 1;
        let fits = (early.is_positive() && !never.is_positive() && steps.first() == 0)
            && *later == Ltl::Until(LtlId::TRUE, goal, Steps::new(0, Some(step))?);
        let exactly = Steps::new(step, Some(step))?;
        (fits && self.keeps_ltl && self.is_state(goal)).then_some((goal, exactly))
    }
}
