//! From a relation to a function for each of its variables.

use crate::{Halt, Machine, Meter, Role, Set, Var};

/// An output, and where it is true.
pub type Function = (Var, Set);

/// For each variable in turn, where `relation` lets it be false and where true, given the earlier ones.
pub fn options(relation: &Set, vars: &[Var], meter: &Meter) -> Vec<(Var, [Set; 2])> {
    let (mut relation, mut found) = (relation.clone(), Vec::new());
    for &var in vars.iter().rev() {
        let [low, high] =
            [false, true].map(|it| meter.join(&relation, &Set::cube([(var, it)]), |it| it == var));
        relation = meter.or(&low, &high);
        found.push((var, [low, high]));
    }
    found.reverse();
    found
}

/// A set that has all of `on` and none of `off`, and depends on few variables.
pub fn between(mut on: Set, mut off: Set, meter: &Meter) -> Set {
    let vars = Vec::from_iter(&on.support() | &off.support());
    let mut pending = vec![&vars[..]];
    while let Some(some) = pending.pop().filter(|_| !on.is_empty()) {
        let hides = |var| some.binary_search(&var).is_ok();
        let wider = [&on, &off].map(|it| meter.exists(it, hides));
        if meter.and(&wider[0], &wider[1]).is_empty() {
            [on, off] = wider;
        } else if some.len() > 1 {
            pending.extend(<[_; 2]>::from(some.split_at(some.len() / 2)));
        }
    }
    on
}

impl Machine {
    /// The same with one move for each input, checked anew. Each output is a function of the memory,
    /// the inputs and the outputs before it. There is none if that is no controller of the task.
    pub fn narrowed(&self, meter: &Meter) -> Result<Option<(Self, Vec<Function>)>, Halt> {
        let function = |(var, [low, high]): (Var, [Set; 2])| {
            (
                var,
                between(
                    meter.without(&high, &low),
                    meter.without(&low, &high),
                    meter,
                ),
            )
        };
        let outputs = options(&self.moves, &self.board.vars(Role::Output), meter);
        let functions = Vec::from_iter(outputs.into_iter().map(function));
        let mut narrow = self.clone();
        let chosen = functions
            .iter()
            .map(|(var, set)| meter.iff(&Set::var(*var), set));
        let answered = meter.exists(&self.moves, |it| self.board.is_output(it));
        narrow.moves = meter.and(&answered, &meter.all(chosen));
        let is_covered = self.is_safe
            && meter.is_within(&narrow.moves, &self.moves)
            && meter.is_within(
                &answered,
                &meter.exists(&narrow.moves, |it| self.board.is_output(it)),
            );
        meter.check()?;
        Ok((is_covered || narrow.check(meter)?).then_some((narrow, functions)))
    }
}
