//! Weighted sums of the probabilities of untils, and what one step leaves of them.

use pctl_analysis::{FxIndexMap, FxIndexSet};
use pctl_ast::Steps;
use pctl_ast::normal::TermId;
use smallvec::SmallVec;

use super::graph::{Cell, grants};
use super::implicants::SoftTerms;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TimedUntil {
    pub hold: TermId,
    pub goal: TermId,
    pub first: u32,
    pub last: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Addend {
    pub until: TimedUntil,
    /// The bits of the factor.
    pub factor: u64,
    /// Whether it is less by its factor, so that the runs count on which the until fails. A
    /// probability near 1 keeps its digits that way. The until then has a last step.
    pub is_complement: bool,
    /// 0 for the claim in question, and one more than the highest so far for claims that join it.
    pub level: u8,
    /// Tells the addends of a level apart.
    pub place: u8,
    /// The loops and courses that were open when it joined. Without this, a sum that one is open for
    /// could be formed again inside it, for another purpose.
    pub nesting: u8,
}

pub type Addends = SmallVec<[Addend; 2]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SumId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SoftId(u32);

#[derive(Default)]
pub struct Sums {
    /// Each with its soft terms.
    sums: FxIndexMap<Addends, SoftId>,
    soft: FxIndexSet<SoftTerms>,
    /// Whether to give up precision, so that far fewer sums come up.
    pub is_coarse: bool,
    pub lost_precision: bool,
}

impl TimedUntil {
    pub fn new(hold: TermId, goal: TermId, steps: Steps) -> Self {
        let (first, last) = (steps.first(), steps.last());
        Self {
            hold,
            goal,
            first,
            last,
        }
    }

    pub fn now(goal: TermId) -> Self {
        let steps = Steps::new(0, Some(0)).expect("the range has step 0");
        Self::new(TermId::TRUE, goal, steps)
    }

    /// Whether a step leaves it as it is.
    pub fn is_stationary(&self) -> bool {
        self.first == 0 && self.last.is_none()
    }

    /// The last step that is counted.
    pub fn horizon(&self) -> u32 {
        self.last.unwrap_or(self.first)
    }
}

impl Addend {
    pub fn factor(&self) -> f64 {
        f64::from_bits(self.factor)
    }

    /// What a run adds to the sum, if it counts.
    pub fn gain(&self) -> f64 {
        if self.is_complement {
            -self.factor()
        } else {
            self.factor()
        }
    }

    /// Whether its steps are those of a course, and not of a demand that is made on the way.
    pub fn moves(&self) -> bool {
        self.nesting == 0 && !self.until.is_stationary()
    }

    /// The operand or its negation, whichever raises the sum. A factor of 0 has a sign too.
    fn soft_term(&self, operand: TermId) -> TermId {
        match self.factor().is_sign_positive() {
            true => operand,
            false => !operand,
        }
    }

    /// Whether the until holds, if it ends in a state that grants all soft terms but these.
    pub fn ending(&self, denied: &[TermId]) -> Option<bool> {
        let holds =
            |operand| grants(denied, self.soft_term(operand)) == self.factor().is_sign_positive();
        let is_met = self.until.first == 0 && holds(self.until.goal);
        (is_met || self.until.last == Some(0) || !holds(self.until.hold)).then_some(is_met)
    }

    /// One that ends where this does, and is the same for most steps and factors.
    fn shape(&self) -> Self {
        let mut until = self.until;
        (until.first, until.last) = (until.first.min(1), until.last.filter(|&last| last == 0));
        Self {
            until,
            factor: self.factor().signum().to_bits(),
            level: 0,
            place: 0,
            is_complement: false,
            nesting: 0,
        }
    }
}

impl SumId {
    pub const EMPTY: Self = Self(0);
}

impl Sums {
    pub fn new(is_coarse: bool) -> Self {
        let mut sums = Self {
            is_coarse,
            ..Self::default()
        };
        sums.add(Addends::new());
        sums
    }

    pub fn add(&mut self, addends: Addends) -> SumId {
        let entry = self.sums.entry(addends);
        let id = SumId(entry.index() as u32);
        entry.or_insert_with_key(|addends| {
            let of_addend = |of: &Addend| [of.until.hold, of.until.goal].map(|id| of.soft_term(id));
            let decisive = addends.iter().filter(|it| it.level == 0 || !self.is_coarse);
            let soft = SoftTerms {
                terms: addends.iter().flat_map(of_addend).collect(),
                ends: Some(decisive.map(Addend::shape).collect()),
            };
            SoftId(self.soft.insert_full(soft).0 as u32)
        });
        id
    }

    pub fn addends(&self, sum: SumId) -> &[Addend] {
        self.sums.get_index(sum.0 as usize).expect("it was added").0
    }

    pub fn soft(&self, sum: SumId) -> (SoftId, &SoftTerms) {
        let id = self.sums[sum.0 as usize];
        (id, &self.soft[id.0 as usize])
    }

    /// Stands for no soft terms, and no end after which nothing matters.
    pub fn indifferent(&mut self) -> SoftId {
        SoftId(self.soft.insert_full(SoftTerms::default()).0 as u32)
    }

    /// The least and the greatest value that the sum could have.
    pub fn limits(&self, sum: SumId) -> (f64, f64) {
        let factors = || self.addends(sum).iter().map(Addend::gain);
        let part = |keep: fn(f64, f64) -> f64| factors().map(|factor| keep(factor, 0.0)).sum();
        (part(f64::min), part(f64::max))
    }

    /// The steps for which the sum can go on before the range of an until starts or ends.
    pub fn time(&self, sum: SumId) -> u32 {
        let own = |it: &Addend| it.until.first.checked_sub(1).or(it.until.last);
        self.addends(sum).iter().filter_map(own).min().unwrap_or(0)
    }

    /// The sum with its moving addends so many steps later.
    pub fn later(&mut self, sum: SumId, steps: i64) -> SumId {
        let mut addends = Addends::from(self.addends(sum));
        let moved = |step: u32| (i64::from(step) + steps) as u32;
        for Addend { until, .. } in addends.iter_mut().filter(|it| it.moves()) {
            until.first = if until.first > 0 {
                moved(until.first)
            } else {
                0
            };
            until.last = until.last.map(moved);
        }
        self.add(addends)
    }

    /// The same for sums that differ only in their time.
    pub fn at_time_zero(&mut self, sum: SumId) -> SumId {
        self.later(sum, -i64::from(self.time(sum)))
    }

    /// In a state of the cell, the sum is at most the gains of the first result plus the second
    /// from the next step on. A line needs each step to count as one.
    pub fn advance(&mut self, sum: SumId, cell: &Cell, is_line: bool) -> (Addends, SumId) {
        let (mut met, mut left) = (Addends::new(), Addends::new());
        let addends = self.addends(sum);
        let level = addends.last().map_or(0, |addend| addend.level);
        let mut unused_steps = 0;
        for addend in addends {
            let (mut until, ending) = (addend.until, addend.ending(&cell.denied));
            met.extend((ending == Some(!addend.is_complement)).then_some(*addend));
            if ending.is_none() {
                until.first = until.first.saturating_sub(1);
                until.last = until.last.map(|last| last - 1);
                left.push(Addend { until, ..*addend });
            } else if addend.level == level {
                unused_steps = unused_steps.max(until.last.unwrap_or(0));
            }
        }
        if self.is_coarse && level > 0 && !is_line {
            self.coarsen(level, unused_steps, &mut met, &mut left);
        }
        (met, self.add(left))
    }

    /// Once the claim in question is decided, the others count at their greatest. Once the others
    /// are, they count as having taken all their steps: an until with a negative factor only gains
    /// by an earlier end.
    fn coarsen(&mut self, level: u8, unused_steps: u32, met: &mut Addends, left: &mut Addends) {
        if left.first().is_some_and(|addend| addend.level > 0) {
            met.extend(left.drain(..).filter(|addend| addend.gain() > 0.0));
            self.lost_precision = true;
        } else if unused_steps > 0 && left.iter().all(|addend| addend.level < level) {
            left.retain(|addend| match addend.until.last {
                Some(last) if addend.factor() < 0.0 => {
                    self.lost_precision = true;
                    addend.until.last = Some(last.saturating_sub(unused_steps));
                    let lasts = last - addend.until.first >= unused_steps;
                    met.extend((!lasts && addend.is_complement).then_some(*addend));
                    lasts
                }
                _ => true,
            });
        }
    }
}
