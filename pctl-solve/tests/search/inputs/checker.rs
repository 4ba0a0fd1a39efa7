//! The checker of controllers, against the exact checker on their chains.

use pctl_ast::Stop;
use pctl_game::{Arena, Reading, Side, Verdict};
use pctl_model::check_initial;
use pctl_symbolic::{Machine, Meter, Player, Role, Set, Task, assemble};

use super::random::{Generator, Kind};
use super::{read, setting};
use crate::support::seeds;

fn won(task: &Task, side: Side, meter: &Meter) -> Option<Machine> {
    let reading = Reading::whole(side);
    match Arena::new(task, reading, meter).and_then(|it| it.solve(meter)) {
        Ok(Verdict::Won(machine)) => Some(*machine),
        _ => None,
    }
}

/// A controller for two properties is asked about others, with the promises that it made for those.
#[test]
fn it_agrees_with_the_chain_and_errs_only_towards_no_with_numbers() {
    let (stop, mut verdicts) = (Stop::new(), [0; 2]);
    for seed in seeds(300) {
        let (kind, side) = [
            (Kind::Qualitative, Side::Sure),
            (Kind::Numeric, Side::Dice),
            (Kind::Numeric, Side::Calm),
        ][seed as usize % 3];
        let mut generator = Generator::new(seed, kind);
        let text = String::from_iter((0..10).map(|_| generator.property() + ";\n"));
        let specification = read(&format!("i | j | a | b | true;\n{text}"), "i,j", "");
        let (formula, meter) = (specification.formula(), Meter::new(u64::MAX, &stop));
        let roots = Vec::from_iter(specification.properties().iter().map(|it| it.root));
        let setting = setting(formula);
        let mut task = Task::new(&setting, formula, &roots, None);
        let others = task.required.split_off(3);
        let Some(machine) = won(&task, side, &Meter::new(100_000_000, &stop)) else {
            continue;
        };
        // With no work for that, coins pick among its moves.
        let (machine, narrowing) = match seed % 2 {
            0 => (machine.narrowed(&meter).unwrap().expect(&text).0, u64::MAX),
            _ => (machine, 0),
        };
        let (players, names) = (
            [Player::Machine(machine.clone().into())],
            Default::default(),
        );
        let controller = assemble(&players, &names, (&setting, formula), narrowing, &meter)
            .unwrap()
            .unwrap();
        let Some(chain) = controller.list(400, &stop) else {
            continue;
        };
        for (own, root) in others.into_iter().zip(&roots[3..]) {
            let checked = check_initial(&chain, formula, &[*root], &stop).unwrap();
            let truths = Vec::from_iter(
                chain
                    .initial_states()
                    .iter()
                    .map(|it| checked.holds(*root, *it)),
            );
            for (is_goal, expected) in [
                (false, !truths.contains(&false)),
                (true, truths.contains(&true)),
            ] {
                let mut asked = machine.clone();
                (asked.board.task.required, asked.board.task.goal) = match is_goal {
                    true => (Vec::new(), Some(own)),
                    false => (vec![own; 3], None),
                };
                let found = asked.check(&meter).unwrap();
                let is_exact = !formula.fragment(&[*root]).quantitative;
                assert!(
                    found == expected || expected && !is_exact,
                    "{seed}: {found} of {}",
                    formula.show(*root)
                );
                verdicts[usize::from(found)] += 1;
            }
        }
    }
    assert!(
        verdicts.iter().all(|it| *it > seeds(300).count()),
        "{verdicts:?}"
    );
}

#[test]
fn it_rejects_a_missing_input_and_a_forbidden_one() {
    let text = r#""env": P>=1 [ G (a => (X !i)) ]; P>=1 [ G (j => (X a)) ]; P>=1 [ G (i => b) ]"#;
    let (specification, meter) = (read(text, "i,j", "env"), Meter::new(u64::MAX, &Stop::new()));
    let formula = specification.formula();
    let setting = setting(formula);
    let task = Task::new(&setting, formula, &formula.conjuncts(formula.root()), None);
    let mut machine = won(&task, Side::Sure, &meter).unwrap();
    assert_eq!(machine.check(&meter), Ok(true));

    let all = |role| Set::cube(machine.board.vars(role).into_iter().map(|it| (it, true)));
    let later = meter.without(
        &all(Role::Input),
        &Set::var(machine.board.history[0].var).not(),
    );
    let missing = meter.without(&machine.moves, &all(Role::Input));
    let forbidden = meter.or(&machine.moves, &meter.and(&later, &all(Role::Output)));
    for moves in [missing, forbidden] {
        let mut damaged = Machine {
            moves,
            ..machine.clone()
        };
        assert_eq!(damaged.check(&meter), Ok(false));
    }
}
