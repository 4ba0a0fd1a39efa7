//! The set of states in which each term holds.
//!
//! Each is defined exactly, and not only implied, so that an upper and a lower bound on one path
//! share their unknowns.

use pctl_analysis::state::is_named;
use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, PathId, Proposition, Term, TermId, Threshold};

use super::Written;
use super::chain::{only_loops, reached};
use super::column::{Set, Values};
use super::paths::{Paths, Quantifier};
use super::script::{Script, all, implies};

/// A longer label is numbered, since its name is repeated at every use.
const LONGEST_NAME: usize = 32;

/// By pair of terms, the set of the first.
pub(super) struct Truths(Vec<Option<Set>>);

impl Truths {
    pub fn of(&self, term: TermId) -> Set {
        let set = self.0[term.index() / 2].as_ref();
        let set = set.expect("operands are defined before their users");
        if term < !term { set.clone() } else { !set }
    }
}

pub(super) struct Definer<'a> {
    pub script: Script<'a>,
    normal: &'a NormalForm,
    pub paths: Paths,
    pub truths: Truths,
}

impl<'a> Definer<'a> {
    /// Defines the terms that are `used`.
    pub fn new(script: Script<'a>, normal: &'a NormalForm, used: &[bool]) -> Written<Self> {
        let mut definer = Self {
            script,
            normal,
            paths: Paths::default(),
            truths: Truths(vec![Some(Set::Constant(true))]),
        };
        for id in normal.term_ids().step_by(2).skip(1) {
            let set = is_named(used, id).then(|| definer.term(id)).transpose()?;
            definer.truths.0.push(set);
        }
        Ok(definer)
    }

    fn term(&mut self, id: TermId) -> Written<Set> {
        let number = id.index() / 2;
        match self.normal.term(id) {
            Term::Literal(index, true) => self.atom(id, *index),
            Term::And(operands) => {
                let sets = Vec::from_iter(operands.iter().map(|&operand| self.truths.of(operand)));
                let holds = |state| all(sets.iter().map(|set| set.at(state)));
                self.set(&format!("and{number}"), holds)
            }
            Term::Everywhere(operand) => {
                let (name, set) = (format!("everywhere{number}"), self.truths.of(*operand));
                let states = self.script.states();
                let each = states.map(|state| implies(&reached(state), &set.at(state)));
                self.script.define(&name, &all(each))?;
                self.set(&name, |_| name.clone())
            }
            Term::Bound(path, threshold) => {
                let name = format!("bound{number}");
                let text = self.normal.show(&[id]);
                self.script.comment(&format!("{name}: {text}"))?;
                self.bound(&name, *path, threshold)
            }
            Term::Constant(_) | Term::Literal(_, false) | Term::Or(_) | Term::Somewhere(_) => {
                unreachable!("it is `true`, or the second term of its pair")
            }
        }
    }

    fn atom(&mut self, id: TermId, index: usize) -> Written<Set> {
        let proposition = self.normal.proposition(index);
        let name = match proposition {
            Proposition::Initial => return self.set("init", |state| (state == 0).to_string()),
            Proposition::Deadlock => "deadlock".into(),
            Proposition::Label(label) if is_plain_word(label) => format!("label_{label}"),
            _ => format!("atom{index}"),
        };
        let (set, text) = (Set::named(&name), self.normal.show(&[id]));
        self.script.comment(&format!("{name}: {text}"))?;
        for state in self.script.states() {
            self.script.declare(&set.at(state), "Bool")?;
            if *proposition == Proposition::Deadlock {
                let stuck = only_loops(&self.script, state);
                self.script.assert(&implies(&set.at(state), &stuck))?;
            }
        }
        Ok(set)
    }

    fn bound(&mut self, name: &str, path: PathId, threshold: &Threshold) -> Written<Set> {
        let one_step = Steps::new(1, Some(1)).expect("the range has step 1");
        let (hold, goal, steps) = match self.normal.path(path) {
            Path::Next(goal) => (TermId::TRUE, goal, one_step),
            Path::Until(hold, goal, steps) => (hold, goal, steps),
            Path::Now(_) | Path::Release(..) => unreachable!("no first term of a pair bounds it"),
        };
        let (hold, goal) = (self.truths.of(hold), self.truths.of(goal));
        if threshold.is_qualitative() {
            let quantifier = match threshold.strict {
                true => Quantifier::Possibly,
                false => Quantifier::Certainly,
            };
            let set = self.on_graph(quantifier, &hold, &goal, steps)?;
            return self.set(name, |state| set.at(state));
        }
        let relation = if threshold.strict { ">" } else { ">=" };
        let (above, below) = (threshold.value.numerator(), threshold.value.denominator());
        let limit = format!("(/ {above} {below})");
        match self.values(&hold, &goal, steps)? {
            // The threshold is met by 1 and not by 0.
            Values::Indicator(set) => self.set(name, |state| set.at(state)),
            Values::Named(values) => self.set(name, |state| {
                format!("({relation} {values}_{state} {limit})")
            }),
        }
    }

    fn set(&mut self, name: &str, holds: impl Fn(usize) -> String) -> Written<Set> {
        let set = Set::named(name);
        for state in self.script.states() {
            self.script.define(&set.at(state), &holds(state))?;
        }
        Ok(set)
    }
}

fn is_plain_word(label: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    label.len() <= LONGEST_NAME && label.bytes().all(is_plain)
}
