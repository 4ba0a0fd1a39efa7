//! The search for goals that are impossible.

use pctl_constraints::{Assignment, Literal};
use rustc_hash::FxHashMap;

use crate::STACK;
use crate::goal::Goals;
use crate::solver::Limited;
use crate::trace::Event;
use crate::types::Types;

pub struct Elimination<'a> {
    pub types: Types<'a>,
    /// Whether thresholds are weighed, rather than only told from 0 and 1.
    pub quantitative: bool,
    /// Whether a clause was learned in this round.
    pub learned: bool,
    impossible: Vec<Goals>,
    /// The goals that count as possible in this round, and the depth to which they were examined.
    presumed: FxHashMap<Goals, u32>,
    cut_off: bool,
}

impl<'a> Elimination<'a> {
    pub fn new(types: Types<'a>) -> Self {
        Self {
            types,
            quantitative: false,
            learned: false,
            impossible: Vec::new(),
            presumed: FxHashMap::default(),
            cut_off: false,
        }
    }

    /// An impossible part of what the initial state must satisfy, by chains of at most `depth` demands.
    pub fn refutes(&mut self, depth: u32, quantitative: bool) -> Limited<Option<Goals>> {
        self.quantitative = quantitative;
        let initial = self.types.initial.clone();
        loop {
            // What was learned may have undone a presumption that others rested on.
            self.presumed.clear();
            (self.learned, self.cut_off) = (false, false);
            let core = self.obstacle(&initial, depth)?;
            if core.is_some() || !self.learned {
                return Ok(core);
            }
        }
    }

    /// Whether the last round left demands unexamined for lack of depth.
    pub fn was_cut_off(&self) -> bool {
        self.cut_off
    }

    /// An impossible subset of the goals, if one is found.
    pub fn obstacle(&mut self, goals: &Goals, depth: u32) -> Limited<Option<Goals>> {
        let budget = self.types.budget;
        budget.spend(budget.tuning.obstacle_cost.of(self.impossible.len()))?;
        let known =
            |this: &Self| (this.impossible.iter().find(|known| goals.includes(known))).cloned();
        if let Some(obstacle) = known(self) {
            return Ok(Some(obstacle));
        }
        if self.presumed.get(goals).is_some_and(|done| *done >= depth) {
            return Ok(None);
        }
        self.presumed.insert(goals.clone(), depth);
        let has_run = stacker::maybe_grow(STACK.0, STACK.1, || self.finds_run(goals, depth))?;
        Ok(if has_run { None } else { known(self) })
    }

    /// Searches depth first for a sequence of states that settles all paths among the goals.
    ///
    /// No step may return to goals that were visited. If the search fails, each visited set forces
    /// its run on to another that still has a path to settle. A typical run settles all its paths
    /// in finitely many steps, so all these sets are impossible.
    fn finds_run(&mut self, start: &Goals, depth: u32) -> Limited<bool> {
        let (mut stack, mut stuck) = (vec![start.clone()], Vec::new());
        // Switches on the clauses that forbid a return.
        let mut no_return = None;
        while let Some(goals) = stack.last() {
            let mut solution = self.solve(goals, &[self.types.run_ends])?;
            if solution.is_none() && goals.has_run() {
                let switch = *no_return.get_or_insert_with(|| self.switch_against(start));
                solution = self.solve(goals, &[switch])?;
            }
            let Some(solution) = solution else {
                match no_return {
                    Some(switch) if goals.has_run() && self.solve(goals, &[])?.is_some() => {
                        let core = self.shrink(goals, Some(switch))?;
                        self.forbid_next(&core, &[switch]);
                        stuck.push(core);
                    }
                    _ => {
                        let core = self.shrink(goals, None)?;
                        self.types.events.push(Event::Impossible(core.clone()));
                        self.learn_impossible(core);
                    }
                }
                stack.pop();
                continue;
            };
            let demands = self.types.demands(goals, &solution)?;
            self.cut_off |= depth == 0;
            if depth > 0 && !self.can_meet(&demands, depth - 1)? {
                continue;
            }
            match no_return {
                Some(switch) if demands.of_run.has_run() => {
                    self.forbid_next(&demands.of_run, &[switch]);
                    stack.push(demands.of_run);
                }
                _ => break,
            }
        }
        if let Some(switch) = no_return {
            self.types.solver.add([!switch]);
        }
        if stack.is_empty() && !stuck.is_empty() {
            self.types.events.push(Event::Stuck(stuck.clone()));
            stuck.into_iter().for_each(|all| self.learn_impossible(all));
        }
        Ok(!stack.is_empty())
    }

    /// Drops goals for as long as the rest have no solution. Under `no_return`, the rest count as
    /// visited, so that goals which only keep themselves going drop out.
    fn shrink(&mut self, goals: &Goals, no_return: Option<Literal>) -> Limited<Goals> {
        let mut core = goals.clone();
        for goal in goals.iter() {
            let rest = core.without(goal);
            let solution = match no_return {
                None => self.solve(&rest, &[])?,
                Some(_) if !rest.has_run() => continue,
                Some(switch) => {
                    let own = self.switch_against(&rest);
                    let solution = self.solve(&rest, &[switch, own])?;
                    self.types.solver.add([!own]);
                    solution
                }
            };
            if solution.is_none() {
                core = rest;
            }
        }
        Ok(core)
    }

    fn solve(&mut self, goals: &Goals, switches: &[Literal]) -> Limited<Option<Assignment>> {
        let mut assumptions = switches.to_vec();
        assumptions.extend(goals.iter().map(|goal| self.types.now(goal)));
        self.types.define_mentioned()?;
        self.types.solver.solve(assumptions, self.types.budget)
    }

    /// A literal under which the next step does not have all of these goals.
    fn switch_against(&mut self, goals: &Goals) -> Literal {
        let switch = self.types.solver.fresh();
        self.forbid_next(goals, &[switch]);
        switch
    }

    /// Adds that the conditions and the goals of the next step do not all hold.
    pub fn forbid_next(&mut self, goals: &Goals, conditions: &[Literal]) {
        let mut literals = conditions.to_vec();
        literals.extend(goals.iter().map(|goal| self.types.next(goal)));
        self.types.solver.add(literals.into_iter().map(|l| !l));
    }

    fn learn_impossible(&mut self, goals: Goals) {
        let clause: Vec<_> = goals.iter().map(|goal| !self.types.now(goal)).collect();
        self.types.solver.add(clause);
        self.forbid_next(&goals, &[]);
        self.impossible.push(goals);
        self.learned = true;
    }
}
