//! Section 4.1: the states, their successors, and which of them are real.

use pctl_ast::{Rational, Stop, Stopped};
use pctl_constraints::Sort;
use pctl_constraints::internal::builder::{Builder, Expr, Fun};

/// The functions that describe a chain, and the notation that all constraints share.
pub(super) struct Model<'b> {
    pub builder: &'b Builder,
    /// Distinct constants. The first is the initial state.
    pub states: Vec<Expr<'b>>,
    pub left: Fun,
    pub right: Fun,
    pub exists: Fun,
    pub zero: Expr<'b>,
    pub one: Expr<'b>,
    stop: &'b Stop,
}

impl<'b> Model<'b> {
    pub fn declare(builder: &'b Builder, size: usize, stop: &'b Stop) -> Result<Self, Stopped> {
        let model = Self {
            builder,
            states: (1..=size).map(|number| builder.state(number)).collect(),
            left: builder.declare("left", Sort::State),
            right: builder.declare("right", Sort::State),
            // `exists` is a reserved word of SMT-LIB.
            exists: builder.declare("is_real", Sort::Bool),
            zero: builder.number(Rational::ZERO),
            one: builder.number(Rational::ONE),
            stop,
        };

        // States = {1, …, b}. Yices is slower if this comes after the other constraints.
        builder.assert(builder.distinct(&model.states));
        for successor in [model.left, model.right] {
            model.for_all(|s| {
                builder.any(model.states.iter().map(|&t| successor.at(s).equals(t)))
            })?;
        }

        // Every hidden state has a path to a real one.
        let dist = model.declare_fraction("dist_real".into())?;
        model.for_all(|s| model.exists.at(s).iff(dist.at(s).equals(model.zero)))?;
        model.for_all(|s| (!model.exists.at(s)).implies(model.descends(dist, s)))?;
        Ok(model)
    }

    /// Asserts `∀s · constraint(s)`, one state at a time.
    pub fn for_all(&self, constraint: impl Fn(Expr<'b>) -> Expr<'b>) -> Result<(), Stopped> {
        for instance in self.each_state(constraint)? {
            self.builder.assert(instance);
        }
        Ok(())
    }

    /// The value of `function` at every state, in order.
    pub fn each_state<T>(&self, function: impl Fn(Expr<'b>) -> T) -> Result<Vec<T>, Stopped> {
        let checked = |&s| self.stop.check().map(|()| function(s));
        self.states.iter().map(checked).collect()
    }

    /// Declares a function `States → [0, 1]`.
    ///
    /// The range is stated at the successors too. That follows from the rest, but a solver would
    /// learn it only for one choice of `left(s)` and `right(s)` at a time.
    pub fn declare_fraction(&self, name: String) -> Result<Fun, Stopped> {
        let f = self.builder.declare(name, Sort::Real);
        let in_range = |s| self.zero.at_most(f.at(s)) & f.at(s).at_most(self.one);
        self.for_all(|s| {
            let arguments = [s, self.left.at(s), self.right.at(s)];
            self.builder.all(arguments.map(in_range))
        })?;
        Ok(f)
    }

    /// `value(s) = 1`, written `1 ≤ value(s)`, with which Yices finds models sooner. The same
    /// change gains nothing for 0, or for `dist`.
    pub fn is_one(&self, value: Fun, s: Expr<'b>) -> Expr<'b> {
        self.one.at_most(value.at(s))
    }

    /// `value(left(s)) + value(right(s))`, which is twice their mean.
    pub fn sum(&self, value: Fun, s: Expr<'b>) -> Expr<'b> {
        let on_heads = value.at(self.left.at(s));
        on_heads.plus(value.at(self.right.at(s)))
    }

    /// `own(s) = ½ · (value(left(s)) + value(right(s)))`
    pub fn is_mean(&self, own: Fun, value: Fun, s: Expr<'b>) -> Expr<'b> {
        own.at(s).plus(own.at(s)).equals(self.sum(value, s))
    }

    /// `dist(s) > dist(left(s)) ∨ dist(s) > dist(right(s))`
    pub fn descends(&self, dist: Fun, s: Expr<'b>) -> Expr<'b> {
        let exceeds = |successor: Fun| dist.at(s).exceeds(dist.at(successor.at(s)));
        exceeds(self.left) | exceeds(self.right)
    }

    pub fn initial(&self) -> Expr<'b> {
        self.states[0]
    }
}

/// `sat_ψ`: the term that says, per state, whether `ψ` holds there.
pub(super) struct Sat<'b>(pub Vec<Expr<'b>>);

impl<'b> Sat<'b> {
    pub fn at(&self, s: Expr<'b>) -> Expr<'b> {
        self.0[s.state_number() - 1]
    }
}
