//! A solver that remembers, against fresh ones that do not, and on specifications of many parts.

use pctl_ast::{Formula, NodeId, ParseOptions, Source, Specification, Stop};
use pctl_solve::{
    Answer, ChainKind, Extent, Options, Query, Question, SolveError, Solver, range, sanity,
};

use crate::enumeration::Enumeration;
use crate::formulas::Generator;
use crate::specifications::specification;
use crate::support::{Setting, seeds};

const BUDGET: u64 = 30_000_000;

fn read(text: &str) -> Specification {
    let mut options = ParseOptions::default();
    options.queries = true;
    Specification::parse(&Source::new("spec", text), &options).unwrap()
}

fn options(chain: ChainKind) -> Options {
    Setting::new("solver", 16, 120_000, |options| options.chain = chain).options
}

/// Copies of a random specification. They share the label `a` or nothing, and some lack a property.
fn replicated(seed: u64, generator: &mut Generator) -> Vec<String> {
    let mut properties = specification(generator);
    properties.truncate(4);
    properties.push(generator.state(2));
    let mut all = Vec::new();
    for copy in 0..generator.rng.usize(1..=5) {
        let a = if seed.is_multiple_of(3) { copy } else { 0 };
        for property in properties.iter().filter(|_| generator.rng.usize(..8) > 0) {
            let renamed = (property.replace("\"a\"", &format!("\"a{a}\"")))
                .replace("\"b\"", &format!("\"b{copy}\""))
                .replace("\"c\"", &format!("\"c{copy}\""));
            all.push(renamed.replace("(x", &format!("(x{copy}")));
        }
    }
    all.push("true".into());
    all
}

struct Asked {
    properties: Vec<usize>,
    goals: Vec<NodeId>,
    question: Question,
    query: Query,
}

fn random_query(of: &Specification, solver: &mut Solver, random: &mut fastrand::Rng) -> Asked {
    let (count, sparseness) = (of.properties().len(), random.choice([2, 4, 50]).unwrap());
    let violated = random.usize(..2 * count);
    let mut properties = Vec::from_iter((0..count).filter(|_| random.usize(..sparseness) > 0));
    properties.retain(|it| *it != violated);
    let goal = (of.properties().get(violated)).map(|it| solver.formula_mut().negation(it.root));
    let question = match random.usize(..8) {
        0 => Question::Refutation,
        1 | 2 => Question::Within(random.usize(1..=3)),
        _ => Question::Consistency,
    };
    Asked {
        query: solver.query(&properties, goal.as_slice()).asking(question),
        properties,
        goals: Vec::from_iter(goal),
        question,
    }
}

/// Whether there is a model, by a solver that has no memory and tries no reduction.
fn fresh(formula: &Formula, question: Question, chain: ChainKind) -> Option<bool> {
    let mut options = options(chain);
    options.tuning.reductions = false;
    let mut solver = Solver::of_formula(formula, &options).unwrap();
    let mut query = solver.query(&[0], &[]).asking(question);
    match solver.step(&mut query, BUDGET, &Stop::new()).unwrap() {
        Answer::Model => Some(true),
        Answer::Refuted(_) => Some(false),
        _ => None,
    }
}

#[test]
fn a_reused_solver_agrees_with_a_fresh_one() {
    let (mut graphs, stop) = (Enumeration::ordinary(), Stop::new());
    let (mut models, mut cores, mut smaller_cores, mut missed) = (0, 0, 0, 0);
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let text = replicated(seed, &mut generator).join(";\n");
        eprintln!("seed {seed}:\n{text}");
        let (specification, random) = (read(&text), &mut generator.rng);
        let chain = [ChainKind::Ordinary, ChainKind::Simple][seed as usize % 2];
        let solver = &mut Solver::new(&specification, &options(chain)).unwrap();
        let mut open =
            Vec::from_iter((0..12).map(|_| random_query(&specification, solver, random)));
        // The queries take turns in short slices, so that searches are put aside and shared.
        while !open.is_empty() {
            let mut asked = open.swap_remove(random.usize(..open.len()));
            let slice = random.u64(1..BUDGET / 4);
            let answer = solver.step(&mut asked.query, slice, &stop).unwrap();
            if answer == Answer::Pending && asked.query.work() < 3 * BUDGET {
                open.push(asked);
                continue;
            }
            let formula = solver.conjunction(&asked.properties, &asked.goals);
            let expected = fresh(&formula, asked.question, chain);
            match answer {
                Answer::Model => {
                    assert_ne!(expected, Some(false), "{formula}");
                    let model = solver.model(&asked.query, None, &stop).unwrap().unwrap();
                    assert_eq!(model.satisfies(&formula, &stop), Ok(true), "{formula}");
                    let is_too_large = |most| model.size() > most;
                    assert!(!matches!(asked.question, Question::Within(it) if is_too_large(it)));
                    models += 1;
                }
                Answer::Refuted(core) => {
                    assert_ne!(expected, Some(true), "{formula}");
                    assert!(
                        core.properties
                            .iter()
                            .all(|it| asked.properties.contains(it))
                    );
                    let formula = solver.conjunction(&core.properties, &asked.goals);
                    let question = match core.extent {
                        Extent::AnySize => Question::Consistency,
                        Extent::UpTo(size) => Question::Within(size),
                    };
                    assert_ne!(fresh(&formula, question, chain), Some(true), "{formula}");
                    if core.extent == Extent::AnySize && formula.atoms().len() <= 3 {
                        assert_eq!(graphs.minimum(&formula), None, "{formula}");
                    }
                    cores += 1;
                    smaller_cores += usize::from(core.properties.len() < asked.properties.len());
                }
                _ => missed += usize::from(expected.is_some()),
            }
        }
    }
    let counts = [models, cores, smaller_cores];
    eprintln!("{counts:?}, and {missed} that only a fresh solver answers");
    assert!(
        counts.iter().all(|it| *it >= seeds(60).count()),
        "{counts:?}"
    );
    assert!(20 * missed <= models + cores, "{missed} are left open");
}

/// Pumps on one line, each with a time to restart of its own. Only the last two properties are idle.
fn pumps(count: usize) -> String {
    let mut text = String::from(
        "open & !trip;
         P>=1 [ G open => P<=0.001 [ X trip ] ];
         P>=1 [ G trip => P>=0.99 [ F<=4 !open ] ];\n",
    );
    for own in 0..count {
        let (next, steps) = ((own + 1) % count, 10 + own % 3);
        text += &format!(
            "P>=1 [ G open & on{own} => P>=1e-6 [ X hot{own} ] ];
             P>=1 [ G hot{own} => P>=0.99 [ F<=2 trip ] ];
             P>=1 [ G hot{own} => P>=0.9 [ F<={steps} !hot{own} ] ];
             P>=0.9 [ F<=5 open & on{own} ];
             P>=1 [ G flush{own} => !on{next} ];\n"
        );
    }
    text + "\"late\": P>=1 [ G hot1 => P>=0.98 [ F<=6 !open ] ];
            \"dead\": P>=1 [ G flush0 & on1 => P>0 [ X trip ] ]"
}

#[test]
fn no_question_on_many_like_parts_stays_open() {
    let mut options = options(ChainKind::Ordinary);
    options.any_size = true;
    let report = sanity(&read(&pumps(20)), &options).unwrap().to_json();
    let expected = serde_json::json!([
        {"property": "late", "by": [3, 10]},
        {"property": "dead", "by": [8]},
    ]);
    assert_eq!(report["implied_by"], expected);
    assert_eq!(report["impossible"][0]["property"], "dead");
    for open in ["redundancy_undecided", "impossible_undecided"] {
        assert_eq!(report[open], serde_json::json!([]));
    }
}

/// The work of asking of each property whether the others imply it, but for the last two.
fn work_of_redundancy(count: usize) -> u64 {
    let specification = read(&pumps(count));
    let mut solver = Solver::new(&specification, &options(ChainKind::Ordinary)).unwrap();
    let all = Vec::from_iter(0..specification.properties().len() - 2);
    let mut ask = |violated: Option<usize>| {
        let others = Vec::from_iter(all.iter().copied().filter(|it| Some(*it) != violated));
        let root = violated.map(|it| specification.properties()[it].root);
        let goal = root.map(|root| solver.formula_mut().negation(root));
        let mut query = solver.query(&others, goal.as_slice());
        let answer = solver.step(&mut query, u64::MAX, &Stop::new());
        assert_eq!(answer, Ok(Answer::Model));
        query.outcome().map_or(0, |it| it.statistics.work)
    };
    ask(None) + all.iter().map(|it| ask(Some(*it))).sum::<u64>()
}

#[test]
fn questions_that_differ_in_spelling_share_a_search() {
    let [few, many] = [12, 48].map(work_of_redundancy);
    assert!(many < 2 * few, "{few} and {many}");
}

#[test]
fn unrelated_properties_leave_a_range_as_it_is() {
    let part = |it| {
        format!(
            "P>=1 [ G r{it} => P>=0.9 [ X g{it} ] ]; P>={}/999 [ X r{it} ];",
            it + 1
        )
    };
    let text = (0..300).map(part).collect::<String>() + "P=? [ F<=2 g110 ]";
    let report = range(&read(&text), &options(ChainKind::Simple)).unwrap();
    let found = &report.queries[0];
    assert_eq!(
        (found.at_least.to_string(), found.is_tight()),
        ("1/10".into(), true)
    );
}

#[test]
fn the_initial_state_and_deadlocks_tie_components_together() {
    // Each property has a model, and they share no name.
    for text in [
        r#"P>=1 [ G "init" ]; a & P>0 [ X !a ]"#,
        r#""deadlock"; a & P>0 [ X !a ]"#,
    ] {
        let mut solver = Solver::new(&read(text), &options(ChainKind::Ordinary)).unwrap();
        for (properties, is_refuted) in [(&[0][..], false), (&[1], false), (&[0, 1], true)] {
            let answer = solver.step(&mut solver.query(properties, &[]), u64::MAX, &Stop::new());
            assert_eq!(
                matches!(answer, Ok(Answer::Refuted(_))),
                is_refuted,
                "{text}"
            );
        }
    }
}

#[test]
fn a_core_has_a_certificate_that_holds_of_the_whole() {
    let specification = read("P>0 [ F b ]; P>=0.7 [ X a ]; P>=0.4 [ X !a ]");
    let (mut solver, stop) = (
        Solver::new(&specification, &Options::default()).unwrap(),
        Stop::new(),
    );
    let answer = solver.step(&mut solver.query(&[0, 1, 2], &[]), u64::MAX, &stop);
    let Ok(Answer::Refuted(core)) = answer else {
        panic!("{answer:?}");
    };
    assert_eq!(core.properties, [1, 2]);
    let proof = solver
        .certificate(&core.properties, u64::MAX, &stop)
        .unwrap()
        .unwrap();
    assert_eq!(proof.verify(specification.formula(), &stop), Ok(()));
    assert!(solver.certificate(&[0, 1], BUDGET, &stop).unwrap().is_err());
}

#[test]
fn a_stray_query_is_refused() {
    let mut solver = Solver::new(&read("a"), &Options::default()).unwrap();
    let within = solver.query(&[0], &[]).asking(Question::Within(0));
    for mut query in [solver.query(&[1], &[]), within] {
        let answer = solver.step(&mut query, 1, &Stop::new());
        assert!(matches!(answer, Err(SolveError::Options(_))), "{answer:?}");
    }
}
