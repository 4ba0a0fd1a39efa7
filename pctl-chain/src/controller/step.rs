//! Goes through all that chance can do in one step of a controller.
//!
//! Gates are evaluated on demand, so a coin is only told apart in the runs that look at it.

use dashu_int::UBig;
use pctl_ast::Rational;

use super::{Controller, Gate};

/// What a formula can see of a state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Look<'a> {
    pub labels: Vec<bool>,
    pub numbers: Vec<Option<&'a Rational>>,
}

/// All that the next step depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Context {
    pub memory: Vec<bool>,
    /// The state of each chain, or `None` before the first step.
    pub places: Option<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum Source {
    Coin(usize),
    Die(usize),
    Chain(usize),
}

/// The outcomes of one step, with their probabilities. Those of the first step mean nothing.
pub(super) struct Step<'a> {
    controller: &'a Controller,
    from: Context,
    /// The sources that the current run has looked at, with the option taken of each.
    trail: Vec<(Source, usize)>,
    faces: Vec<Option<usize>>,
    places: Vec<usize>,
    truths: Vec<Option<bool>>,
    pending: Vec<usize>,
    is_over: bool,
    /// Since it was last taken.
    pub work: usize,
}

impl<'a> Step<'a> {
    pub fn new(controller: &'a Controller, from: Context) -> Self {
        Self {
            controller,
            from,
            trail: Vec::new(),
            faces: vec![None; controller.dice.len()],
            places: vec![0; controller.chains.len()],
            truths: vec![None; controller.gates.len()],
            pending: Vec::new(),
            is_over: false,
            work: 0,
        }
    }

    /// What a source shows and with which probability, if it has this option.
    fn option(&self, source: Source, at: usize) -> Option<(usize, Rational)> {
        match (source, &self.from.places) {
            (Source::Coin(_), _) => (at < 2).then(|| (at, halved(1))),
            (Source::Die(die), _) => Some((at, self.controller.dice[die].get(at)?.clone())),
            (Source::Chain(chain), None) => {
                let state = self.controller.chains[chain].initial.get(at)?;
                Some((*state, Rational::ONE))
            }
            (Source::Chain(chain), Some(places)) => {
                let row = self.controller.chains[chain].successors(places[chain]);
                row.get(at).cloned()
            }
        }
    }

    fn truth(&mut self, root: usize) -> bool {
        if let Some(known) = self.truths[root] {
            return known;
        }
        self.pending.push(root);
        while let Some(gate) = self.pending.pop() {
            self.work += 1;
            if self.truths[gate].is_some() {
                continue;
            }
            self.truths[gate] = Some(match self.controller.gates[gate] {
                Gate::Constant(truth) => truth,
                Gate::Memory(bit) => self.from.memory[bit],
                Gate::Within { chain, ref states } => states.contains(&self.places[chain]),
                Gate::Coin => {
                    self.trail.push((Source::Coin(gate), 0));
                    false
                }
                Gate::Die { die, above } => {
                    let face = self.faces[die].get_or_insert_with(|| {
                        self.trail.push((Source::Die(die), 0));
                        0
                    });
                    *face > above
                }
                Gate::Choose {
                    condition,
                    then,
                    otherwise,
                } => {
                    let needed = match self.truths[condition] {
                        None => condition,
                        Some(true) => then,
                        Some(false) => otherwise,
                    };
                    let Some(truth) = self.truths[needed] else {
                        self.pending.extend([gate, needed]);
                        continue;
                    };
                    truth
                }
            });
        }
        self.truths[root] == Some(true)
    }
}

fn halved(times: usize) -> Rational {
    Rational::from_parts(1.into(), UBig::ONE << times)
}

impl<'a> Iterator for Step<'a> {
    type Item = (Look<'a>, Context, Rational);

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_over {
            return None;
        }
        // Every chain is part of the state, so these lead the trail.
        let chains = self.trail.len()..self.places.len();
        self.trail
            .extend(chains.map(|chain| (Source::Chain(chain), 0)));
        self.truths.fill(None);
        self.faces.fill(None);
        for &(source, at) in &self.trail {
            match source {
                Source::Coin(gate) => self.truths[gate] = Some(at == 1),
                Source::Die(die) => self.faces[die] = Some(at),
                Source::Chain(chain) => self.places[chain] = self.option(source, at)?.0,
            }
        }
        let circuit = self.controller;
        let labels = (circuit.labels.values().map(|gate| self.truth(*gate))).collect();
        let memory = (circuit.memory.iter().map(|gate| self.truth(*gate))).collect();
        let numbers = circuit.numbers.values().map(|number| {
            let (last, others) = number.cases.split_last()?;
            Some(&others.iter().find(|it| self.truth(it.0)).unwrap_or(last).1)
        });
        let numbers = numbers.collect();
        let is_coin = |it: &&(Source, usize)| matches!(it.0, Source::Coin(_));
        let others = self.trail.iter().filter(|it| !is_coin(it));
        let shares = others.filter_map(|(source, at)| self.option(*source, *at));
        let tossed = halved(self.trail.iter().filter(is_coin).count());
        let probability = shares.fold(tossed, |product, (_, share)| product * share);
        self.work += 32 * (self.trail.len() + 2) + self.truths.len() / 64;
        self.is_over = true;
        while let Some((source, at)) = self.trail.pop() {
            if self.option(source, at + 1).is_some() {
                self.trail.push((source, at + 1));
                self.is_over = false;
                break;
            }
        }
        let places = Some(self.places.clone());
        Some((
            Look { labels, numbers },
            Context { memory, places },
            probability,
        ))
    }
}
