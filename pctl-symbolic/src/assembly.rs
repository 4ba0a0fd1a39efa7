//! One circuit of several machines and chains, with an environment that tosses coins for the rest.
//!
//! No two of them set the same name. A chain sets its inputs too, and gives each allowed valuation a
//! positive probability after each state. That is all that a machine needs of its inputs, unless
//! it counts on `calm`, and then no chain may set them. No machine has an effect on a chain. So each meets its properties in the whole as it does alone.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use pctl_ast::linear::Variable;
use pctl_ast::{Formula, Rational};
use pctl_chain::{Chain, Controller, Gate, Number};
use rustc_hash::FxHashMap;

use crate::functions::{Function, between, options};
use crate::{Board, Halt, Latch, Machine, Meter, Name, Role, Set, Setting, Task, Var};

/// What meets some properties, and has been checked.
#[derive(Clone)]
pub enum Player {
    Machine(Arc<Machine>),
    /// With the inputs that it sets.
    Chain(Arc<Chain>, BTreeSet<Name>),
}

impl Player {
    pub fn needs_calm(&self) -> bool {
        matches!(self, Self::Machine(it) if it.board.calm.is_some() && it.board.usual().count() > 0)
    }
}

const CONSTANTS: [usize; 2] = [0, 1];

struct Assembly<'a> {
    setting: &'a Setting,
    circuit: Controller,
    choices: FxHashMap<[usize; 3], usize>,
    /// The gates of each name's bits.
    bits: BTreeMap<Name, Vec<usize>>,
}

/// It has the inputs among `names` too, and the others are false or have their first choice. There is none if a machine
/// fails its check once it has one move for each input, or cannot have its calm.
///
/// `narrowing` is the work that this may take for each machine. Past that, coins pick among its moves.
pub fn assemble(
    players: &[Player],
    names: &BTreeSet<Name>,
    (setting, table): (&Arc<Setting>, &Formula),
    narrowing: u64,
    meter: &Meter,
) -> Result<Option<Controller>, Halt> {
    let mut whole = Assembly {
        setting,
        circuit: Controller::default(),
        choices: FxHashMap::default(),
        bits: BTreeMap::new(),
    };
    whole.circuit.gates = vec![Gate::Constant(false), Gate::Constant(true)];
    let (mut machines, mut open) = (Vec::new(), names.clone());
    for player in players {
        match player {
            Player::Chain(chain, inputs) => whole.add_chain(chain, inputs),
            Player::Machine(machine) => match machine.narrowed(&meter.with_budget(narrowing)) {
                Ok(Some((narrow, functions))) => machines.push((narrow, Some(functions))),
                Ok(None) => return Ok(None),
                Err(_) => machines.push((Machine::clone(machine), None)),
            },
        }
    }
    open.extend(
        machines
            .iter()
            .flat_map(|it| it.0.board.names.keys().cloned()),
    );
    open.retain(|it| it.is_input() && !whole.bits.contains_key(it));

    let mut rare = BTreeMap::<&Name, (Rational, bool)>::new();
    for board in machines.iter().map(|it| &it.0.board) {
        for (rarity, (name, _, usual)) in
            itertools::iproduct!(board.rarity(), Vec::from_iter(board.usual()))
        {
            if !open.contains(name) {
                return Ok(None);
            }
            let own = rare.entry(name).or_insert((Rational::ONE, usual));
            own.0 = rarity.min(own.0.clone());
        }
    }

    let task = Task::of_rules(setting, table, &setting.rules(&open));
    let mut board = Board::new(task, BTreeSet::new(), meter);
    board.allowed(meter);
    open.iter().for_each(|it| _ = board.bits(it, meter));
    let (allowed, mut tossed) = (board.allowed(meter), whole.add_memory(&board.history));
    for (var, [low, high]) in options(&allowed, &board.vars(Role::Input), meter) {
        let forced = [[&low, &high], [&high, &low]].map(|[own, other]| {
            whole.gate(
                &between(meter.without(own, other), other.clone(), meter),
                &tossed,
            )
        });
        let name = board.names.iter().find(|it| it.1.contains(&var));
        let coin = match name.and_then(|it| rare.get(it.0)) {
            Some((rarity, is_usual)) => whole.biased(rarity, *is_usual),
            None => whole.push(Gate::Coin),
        };
        let unforced = whole.choose(forced[0], CONSTANTS[0], coin);
        tossed.insert(var, whole.choose(forced[1], CONSTANTS[1], unforced));
    }
    meter.check()?;
    whole.name(&board, true, &tossed);
    for (machine, functions) in &machines {
        whole.add_machine(machine, functions.as_deref());
    }
    // The rules may read an output that nobody sets.
    let unset = board
        .names
        .iter()
        .map(|(name, bits)| (name.clone(), bits.len()));
    for (name, count) in unset.chain(names.iter().map(|it| (it.clone(), 1))) {
        whole.define(&name, vec![CONSTANTS[0]; count]);
    }
    whole.read(&board, false, &mut tossed);
    whole.connect(&board.history, &tossed);
    whole.circuit.inputs = setting.environment.inputs.iter().cloned().collect();
    Ok(Some(whole.circuit))
}

type Gates = FxHashMap<Var, usize>;

impl Assembly<'_> {
    fn push(&mut self, gate: Gate) -> usize {
        self.circuit.gates.push(gate);
        self.circuit.gates.len() - 1
    }

    /// A gate that has its usual value but for this probability.
    fn biased(&mut self, rarity: &Rational, usual: bool) -> usize {
        let (die, mut faces) = (
            self.circuit.dice.len(),
            vec![Rational::ONE - rarity, rarity.clone()],
        );
        faces.rotate_left(usual.into());
        self.circuit.dice.push(faces);
        self.push(Gate::Die { die, above: 0 })
    }

    fn choose(&mut self, condition: usize, then: usize, otherwise: usize) -> usize {
        match [condition, then, otherwise] {
            [0, ..] => otherwise,
            [_, 1, 0] => condition,
            _ if condition == 1 || then == otherwise => then,
            key => self.choices.get(&key).copied().unwrap_or_else(|| {
                let gate = self.push(Gate::Choose {
                    condition,
                    then,
                    otherwise,
                });
                *self.choices.entry(key).or_insert(gate)
            }),
        }
    }

    fn gate(&mut self, set: &Set, gates: &Gates) -> usize {
        let mut own = CONSTANTS.to_vec();
        for (var, low, high) in set.nodes() {
            own.push(self.choose(gates[&var], own[high], own[low]));
        }
        own[set.size() - 1]
    }

    /// Where the bits spell this number.
    fn code(&mut self, bits: &[usize], number: usize) -> usize {
        let vars = Vec::from_iter(0..bits.len());
        self.gate(
            &Set::code(&vars, number),
            &bits.iter().copied().enumerate().collect(),
        )
    }

    fn add_chain(&mut self, own: &Chain, inputs: &BTreeSet<Name>) {
        let chain = self.circuit.chains.len();
        self.circuit.chains.push(own.clone());
        let within = |whole: &mut Self, has: &dyn Fn(usize) -> bool| {
            let states = (0..own.size()).filter(|it| has(*it)).collect();
            whole.push(Gate::Within { chain, states })
        };
        for (label, states) in own.labelling() {
            let gate = within(self, &|it| states.contains(&it));
            let is_input = self.setting.environment.inputs.contains(label);
            self.define(
                &Name::Label {
                    name: label.clone(),
                    is_input,
                },
                vec![gate],
            );
        }
        for name in own.variables() {
            let values = (0..own.size())
                .filter_map(|it| own.value(name, it))
                .unique();
            let case = |value: Rational| {
                (
                    within(self, &|it| own.value(name, it).as_ref() == Some(&value)),
                    value,
                )
            };
            let (cases, is_real) = (values.map(case).collect(), own.is_real(name));
            self.circuit
                .numbers
                .insert(name.into(), Number { is_real, cases });
        }
        for name in inputs {
            let mut bits = vec![CONSTANTS[0]];
            if let Name::Cluster(cluster) = *name {
                let samples = self.setting.cells.samples(cluster);
                let has = |state, (it, value): (&Variable, _)| {
                    own.value(&it.name, state).as_ref() == Some(value)
                };
                let cell = |state| {
                    samples
                        .iter()
                        .position(|it| it.iter().all(|it| has(state, it)))
                };
                let places = (0..crate::bits_for(samples.len())).rev();
                bits =
                    Vec::from_iter(places.map(|at| {
                        within(self, &|it| cell(it).is_some_and(|it| it >> at & 1 == 1))
                    }));
            }
            self.define(name, bits);
        }
    }

    fn add_machine(&mut self, machine: &Machine, functions: Option<&[Function]>) {
        let (board, latches) = (
            &machine.board,
            [&machine.memory[..], &machine.board.history].concat(),
        );
        let (mut gates, die) = (self.add_memory(&latches), self.circuit.dice.len());
        for (above, (_, var)) in board.die.iter().enumerate() {
            gates.insert(*var, self.push(Gate::Die { die, above }));
        }
        if !board.die.is_empty() {
            let cuts = board.die.iter().map(|it| it.0.clone());
            let ends = itertools::chain!([Rational::ZERO], cuts, [Rational::ONE]);
            self.circuit
                .dice
                .push(ends.tuple_windows().map(|(low, high)| high - low).collect());
        }
        self.read(board, true, &mut gates);
        for (var, function) in functions.unwrap_or_default() {
            let gate = self.gate(function, &gates);
            gates.insert(*var, gate);
        }
        if functions.is_none() {
            self.draw(&machine.moves, &board.vars(Role::Output), &mut gates);
        }
        self.name(board, false, &gates);
        self.connect(&latches, &gates);
    }

    /// Lets coins pick values of `drawn` that complete the others to a member of `set`. Each has a chance.
    ///
    /// It walks down the diagram, and enters no node from which there is no way on.
    fn draw(&mut self, set: &Set, drawn: &[Var], gates: &mut Gates) {
        let ([never, always], mut goes_on) = (CONSTANTS, CONSTANTS.to_vec());
        let mut levels = BTreeMap::from_iter(drawn.iter().map(|it| (*it, Vec::new())));
        for (var, low, high) in set.nodes() {
            levels
                .entry(var)
                .or_default()
                .push([goes_on.len(), low, high]);
            goes_on.push(match gates.get(&var) {
                Some(given) => self.choose(*given, goes_on[high], goes_on[low]),
                None => self.choose(goes_on[low], always, goes_on[high]),
            });
        }
        let mut is_passed = vec![never; set.size()];
        is_passed[set.size() - 1] = always;
        for (var, nodes) in levels {
            let value = *gates.entry(var).or_insert_with(|| {
                let coin = self.push(Gate::Coin);
                nodes.iter().fold(coin, |elsewhere, &[node, low, high]| {
                    let free = self.choose(goes_on[high], coin, never);
                    let here = self.choose(goes_on[low], free, always);
                    self.choose(is_passed[node], here, elsewhere)
                })
            });
            let sides = [self.choose(value, never, always), value];
            for [node, children @ ..] in nodes {
                for (child, side) in children.into_iter().zip(sides).filter(|it| it.0 > always) {
                    is_passed[child] = self.choose(is_passed[node], side, is_passed[child]);
                }
            }
        }
    }

    fn add_memory(&mut self, latches: &[Latch]) -> Gates {
        let add = |latch: &Latch| {
            self.circuit.memory.push(CONSTANTS[0]);
            (
                latch.var,
                self.push(Gate::Memory(self.circuit.memory.len() - 1)),
            )
        };
        latches.iter().map(add).collect()
    }

    fn connect(&mut self, latches: &[Latch], gates: &Gates) {
        for latch in latches {
            if let Gate::Memory(bit) = self.circuit.gates[gates[&latch.var]] {
                self.circuit.memory[bit] = self.gate(&latch.next, gates);
            }
        }
    }

    /// Gives the variables of a board's inputs, or of its outputs, the gates of their names.
    fn read(&self, board: &Board, is_input: bool, gates: &mut Gates) {
        for (name, vars) in board.names.iter().filter(|it| it.0.is_input() == is_input) {
            gates.extend(vars.iter().copied().zip(self.bits[name].iter().copied()));
        }
    }

    /// The other way round.
    fn name(&mut self, board: &Board, is_input: bool, gates: &Gates) {
        for (name, vars) in board.names.iter().filter(|it| it.0.is_input() == is_input) {
            self.define(name, vars.iter().map(|it| gates[it]).collect());
        }
    }

    /// Sets a name, unless that is done.
    fn define(&mut self, name: &Name, bits: Vec<usize>) {
        if self.bits.contains_key(name) {
            return;
        }
        self.bits.insert(name.clone(), bits.clone());
        let cells = &self.setting.cells;
        let (cluster, group, variables) = match *name {
            Name::Label { ref name, .. } => {
                self.circuit.labels.insert(name.clone(), bits[0]);
                return;
            }
            Name::Cluster(cluster) => (cluster, None, cells.inputs(cluster)),
            Name::Group(cluster, group) => (cluster, Some(group), cells.outputs(cluster, group)),
        };
        if variables
            .iter()
            .all(|it| self.circuit.numbers.contains_key(&it.name))
        {
            return;
        }
        let (of_cell, mut cases) = (self.bits.get(&Name::Cluster(cluster)).cloned(), Vec::new());
        for (at, cell) in cells.table(cluster).into_iter().flatten().enumerate() {
            let within = self.code(of_cell.as_deref().unwrap_or_default(), at);
            let points = group.map_or(std::slice::from_ref(&cell.sample), |it| &cell.choices[it]);
            for (choice, point) in points.iter().enumerate() {
                let is_chosen = match choice + 1 == points.len() {
                    true => CONSTANTS[1],
                    false => self.code(&bits, choice),
                };
                cases.push((self.choose(within, is_chosen, CONSTANTS[0]), point));
            }
        }
        for variable in variables {
            let cases = cases
                .iter()
                .map(|(gate, point)| (*gate, point[variable].clone()));
            let (cases, is_real) = (cases.collect(), variable.is_real);
            (self.circuit.numbers.entry(variable.name.clone()))
                .or_insert(Number { is_real, cases });
        }
    }
}
