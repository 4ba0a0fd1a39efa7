//! Sets of valuations as binary decision diagrams, with counted work.
//!
//! Once a [`Meter`] has halted, every operation returns at once with some set, and the meter stays
//! halted. So nothing may be concluded before [`Meter::check`].

use std::cell::{Cell, OnceCell};
use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use pctl_ast::{Stop, Stopped};

/// A position in the order of the diagrams.
pub type Var = usize;

pub(crate) const VARIABLES: u16 = 32_000;

/// The work of an operation, and of each pair of nodes that it looks at.
const COSTS: (u64, u64) = (600, 40);

/// The pairs of one operation. They take about 500 MB.
const MAX_PAIRS: u64 = 20_000_000;

/// The pairs between two looks at the stop signal.
const POLL: u64 = 1 << 14;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Set(Arc<Bdd>);

/// Why a computation has no result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Halt {
    Budget,
    Stopped(Stopped),
    /// The text names it.
    Limit(String),
}

pub struct Meter {
    work: Cell<u64>,
    budget: u64,
    stop: Stop,
    halt: OnceCell<Halt>,
}

type Table = fn(Option<bool>, Option<bool>) -> Option<bool>;

impl Set {
    fn of(nodes: &[BddNode]) -> Self {
        Self(Bdd::from_nodes(nodes).expect("the order is kept").into())
    }

    pub fn constant(truth: bool) -> Self {
        static BOTH: LazyLock<[Set; 2]> = LazyLock::new(|| {
            let leaves = [BddNode::mk_zero(VARIABLES), BddNode::mk_one(VARIABLES)];
            [Set::of(&leaves[..1]), Set::of(&leaves)]
        });
        BOTH[usize::from(truth)].clone()
    }

    /// Where each variable has its value. No variable comes twice.
    pub fn cube(literals: impl IntoIterator<Item = (Var, bool)>) -> Self {
        let mut nodes = vec![BddNode::mk_zero(VARIABLES), BddNode::mk_one(VARIABLES)];
        for (var, truth) in BTreeSet::from_iter(literals).into_iter().rev() {
            let mut links = [BddPointer::zero(); 2];
            links[usize::from(truth)] = BddPointer::from_index(nodes.len() - 1);
            nodes.push(BddNode::mk_node(
                BddVariable::from_index(var),
                links[0],
                links[1],
            ));
        }
        Self::of(&nodes)
    }

    pub fn var(var: Var) -> Self {
        Self::cube([(var, true)])
    }

    /// Where the bits, the highest first, spell this number.
    pub fn code(bits: &[Var], number: usize) -> Self {
        Self::cube((bits.iter().rev().enumerate()).map(|(at, var)| (*var, number >> at & 1 == 1)))
    }

    pub fn not(&self) -> Self {
        Self(self.0.not().into())
    }

    pub fn signed(&self, truth: bool) -> Self {
        if truth { self.clone() } else { self.not() }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_false()
    }

    pub fn is_full(&self) -> bool {
        self.0.is_true()
    }

    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// Each inner node with its variable and the positions of its low and high child, children first.
    /// Positions 0 and 1 are the constants, and the last is the root.
    pub fn nodes(&self) -> impl Iterator<Item = (Var, usize, usize)> {
        self.0.pointers().skip(2).map(|at| {
            let [low, high] = [self.0.low_link_of(at), self.0.high_link_of(at)];
            (
                self.0.var_of(at).to_index(),
                low.to_index(),
                high.to_index(),
            )
        })
    }

    pub fn support(&self) -> BTreeSet<Var> {
        self.nodes().map(|it| it.0).collect()
    }

    /// The last variable of its support, or else 0.
    pub fn last(&self) -> Var {
        self.nodes().map(|it| it.0).max().unwrap_or(0)
    }

    /// Whether it has the valuation in which just these variables are true.
    pub fn contains(&self, is_true: impl Fn(Var) -> bool) -> bool {
        let mut at = self.0.root_pointer();
        while !at.is_terminal() {
            at = match is_true(self.0.var_of(at).to_index()) {
                true => self.0.high_link_of(at),
                false => self.0.low_link_of(at),
            };
        }
        at.is_one()
    }

    /// The true variables of its first member.
    pub fn first(&self) -> Option<BTreeSet<Var>> {
        let (mut at, mut found) = (self.0.root_pointer(), BTreeSet::new());
        while !at.is_terminal() {
            let is_true = self.0.low_link_of(at).is_zero();
            found.extend(is_true.then(|| self.0.var_of(at).to_index()));
            at = [self.0.low_link_of(at), self.0.high_link_of(at)][usize::from(is_true)];
        }
        at.is_one().then_some(found)
    }

    /// `to` must keep the order of the support.
    pub fn renamed(&self, to: impl Fn(Var) -> Var) -> Self {
        let mut nodes = Bdd::clone(&self.0).to_nodes();
        for node in nodes.iter_mut().skip(2) {
            node.var = BddVariable::from_index(to(node.var.to_index()));
        }
        Self::of(&nodes)
    }
}

impl Meter {
    pub fn new(budget: u64, stop: &Stop) -> Self {
        Self {
            work: Cell::new(0),
            budget,
            stop: stop.clone(),
            halt: OnceCell::new(),
        }
    }

    /// Another one, with the same signal.
    pub fn with_budget(&self, budget: u64) -> Self {
        Self::new(budget, &self.stop)
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.halt.get().cloned().map_or(Ok(()), Err)
    }

    /// Halts it, unless it has halted.
    pub fn fail(&self, halt: Halt) {
        self.halt.get_or_init(|| halt);
    }

    /// Returns whether work may go on.
    pub fn charge(&self, work: u64) -> bool {
        let (before, period) = (self.work.replace(self.work() + work), POLL * COSTS.1);
        if self.work() > self.budget {
            self.fail(Halt::Budget);
        } else if before / period != self.work() / period
            && let Err(stopped) = self.stop.check()
        {
            self.fail(Halt::Stopped(stopped));
        }
        self.halt.get().is_none()
    }

    /// The library cannot be interrupted, but it ends soon if every pair of nodes is said to be empty.
    fn apply(&self, [a, b]: [&Set; 2], table: Table, hides: Option<&dyn Fn(Var) -> bool>) -> Set {
        if !self.charge(COSTS.0) {
            return Set::constant(false);
        }
        let (pairs, has_halted) = (Cell::new(0u64), Cell::new(false));
        let counted = |table: Table, left, right| {
            pairs.set(pairs.get() + 1);
            if pairs.get().is_multiple_of(POLL) {
                if pairs.get() > MAX_PAIRS {
                    let limit = "a decision diagram of the inputs' game outgrew its limit";
                    self.fail(Halt::Limit(limit.into()));
                }
                has_halted.set(!self.charge(POLL * COSTS.1));
            }
            match has_halted.get() {
                true => Some(false),
                false => table(left, right),
            }
        };
        let outer = |left, right| counted(table, left, right);
        let result = match hides {
            None => Bdd::binary_op(&a.0, &b.0, outer),
            Some(hides) => {
                let inner = |left, right| counted(op_function::or, left, right);
                Bdd::binary_op_nested(&a.0, &b.0, |it| hides(it.to_index()), outer, inner)
            }
        };
        match self.charge(pairs.get() % POLL * COSTS.1) {
            true => Set(result.into()),
            false => Set::constant(false),
        }
    }

    pub fn and(&self, a: &Set, b: &Set) -> Set {
        match (a.is_full() || b.is_empty(), b.is_full() || a.is_empty()) {
            (true, _) => b.clone(),
            (_, true) => a.clone(),
            _ if a == b => a.clone(),
            _ => self.apply([a, b], op_function::and, None),
        }
    }

    pub fn or(&self, a: &Set, b: &Set) -> Set {
        match (a.is_empty() || b.is_full(), b.is_empty() || a.is_full()) {
            (true, _) => b.clone(),
            (_, true) => a.clone(),
            _ => self.apply([a, b], op_function::or, None),
        }
    }

    pub fn without(&self, a: &Set, b: &Set) -> Set {
        match (a.is_empty() || b.is_empty(), b.is_full() || a == b) {
            (true, _) => a.clone(),
            (_, true) => Set::constant(false),
            _ if a.is_full() => b.not(),
            _ => self.apply([a, b], op_function::and_not, None),
        }
    }

    pub fn iff(&self, a: &Set, b: &Set) -> Set {
        match a == b {
            true => Set::constant(true),
            false => self.apply([a, b], op_function::iff, None),
        }
    }

    pub fn choose(&self, condition: &Set, then: &Set, otherwise: &Set) -> Set {
        match (then.is_full(), otherwise.is_full()) {
            _ if then == otherwise => then.clone(),
            (true, _) if otherwise.is_empty() => condition.clone(),
            (true, _) => self.or(condition, otherwise),
            (_, true) => self.or(&condition.not(), then),
            _ => self.or(
                &self.and(condition, then),
                &self.without(otherwise, condition),
            ),
        }
    }

    pub fn is_within(&self, a: &Set, b: &Set) -> bool {
        self.without(a, b).is_empty()
    }

    /// What is in both, for some values of the hidden variables.
    pub fn join(&self, a: &Set, b: &Set, hides: impl Fn(Var) -> bool) -> Set {
        match [a, b].iter().any(|it| it.nodes().any(|node| hides(node.0))) {
            true => self.apply([a, b], op_function::and, Some(&hides)),
            false => self.and(a, b),
        }
    }

    pub fn exists(&self, a: &Set, hides: impl Fn(Var) -> bool) -> Set {
        self.join(a, &Set::constant(true), hides)
    }

    /// Neighbours go first, so that most operands are small.
    pub fn all(&self, sets: impl IntoIterator<Item = Set>) -> Set {
        let all = itertools::Itertools::tree_reduce(sets.into_iter(), |a, b| self.and(&a, &b));
        all.unwrap_or_else(|| Set::constant(true))
    }

    pub fn any(&self, sets: impl IntoIterator<Item = Set>) -> Set {
        let any = itertools::Itertools::tree_reduce(sets.into_iter(), |a, b| self.or(&a, &b));
        any.unwrap_or_else(|| Set::constant(false))
    }

    /// The set at the number that the bits spell, the highest first. Past the end it is `rest`.
    pub fn select(&self, bits: &[Var], sets: &[Set], rest: &Set) -> Set {
        let Some((bit, lower)) = bits.split_first().filter(|_| !sets.is_empty()) else {
            return sets.first().unwrap_or(rest).clone();
        };
        let (low, high) = sets.split_at(sets.len().min(1 << lower.len()));
        let [low, high] = [low, high].map(|half| self.select(lower, half, rest));
        self.choose(&Set::var(*bit), &high, &low)
    }

    /// Applies `step` so many times, or until that changes nothing.
    pub fn repeat(
        &self,
        times: Option<u32>,
        mut set: Set,
        mut step: impl FnMut(&Set) -> Set,
    ) -> Set {
        for _ in 0..times.map_or(u64::MAX, u64::from) {
            let next = step(&set);
            self.charge(COSTS.0);
            if self.iff(&next, &set).is_full() || self.check().is_err() {
                break;
            }
            set = next;
        }
        set
    }
}

/// How many bits tell so many things apart.
pub fn bits_for(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}
