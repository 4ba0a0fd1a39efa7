//! Gives a specification its inputs, and takes from it what binds the environment.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::rules::split;
use super::{Environment, Rule};
use crate::definitions::Definition;
use crate::spelling::nearest;
use crate::{
    Atom, Formula, Location, Node, NodeId, ParseOptions, Path, SourceError, Specification, Steps,
    abridged,
};

/// FRET takes a requirement for an assumption if its id has this word.
const FRET_MARK: &str = "assumption";

/// Fails if no component has one of the names in `options`.
pub(crate) fn require_known(
    all: &[&Specification],
    options: &ParseOptions,
) -> Result<(), SourceError> {
    let Some(first) = all.first() else {
        return Ok(());
    };
    let unknown = |flag, what, wanted: &str, known: BTreeSet<&str>| {
        let nearest = nearest(wanted, known).filter(|_| wanted.contains(char::is_alphabetic));
        let hint = nearest.map(|it| format!("; did you mean `{}`?", abridged(it)));
        let (wanted, hint) = (abridged(wanted), hint.unwrap_or_default());
        Err((first.source()).file_error(format!("{flag}: there is no {what} `{wanted}`{hint}")))
    };
    let names = BTreeSet::from_iter(all.iter().flat_map(|it| &it.signals).map(String::as_str));
    if let Some(wanted) = named(&options.inputs).find(|it| !names.contains(it)) {
        return unknown("--inputs", "label or variable", wanted, names);
    }
    let properties = || {
        all.iter()
            .flat_map(|it| it.properties.iter().chain(&it.assumed))
    };
    for wanted in named(&options.assume) {
        let mut skipped = all.iter().flat_map(|it| &it.skipped);
        if !skipped.any(|it| is_called(&it.name, it.line, wanted))
            && !properties().any(|it| is_called(&it.name, it.line, wanted))
        {
            let names = properties().filter_map(|it| it.name.as_deref());
            return unknown("--assume", "property or line", wanted, names.collect());
        }
    }
    if !options.assume.is_empty() && all.iter().all(|it| it.inputs.is_empty()) {
        let message = "--assume needs --inputs: an assumption says what the inputs can do";
        return Err(first.source().file_error(message));
    }
    Ok(())
}

fn named(names: &[String]) -> impl Iterator<Item = &str> {
    names.iter().map(|it| it.trim().trim_matches('"'))
}

fn is_called(name: &Option<String>, line: usize, wanted: &str) -> bool {
    name.as_deref() == Some(wanted) || wanted.parse() == Ok(line)
}

pub(crate) fn bind(
    specification: &mut Specification,
    options: &ParseOptions,
) -> Result<(), SourceError> {
    let mut inputs = BTreeSet::from_iter(named(&options.inputs).map(String::from));
    inputs.retain(|it| specification.signals.contains(it));
    if let Some(component) = specification
        .component()
        .filter(|_| options.inputs.is_empty())
    {
        inputs.extend(component.inputs.iter().cloned());
    }
    if inputs.is_empty() || options.ignore_inputs {
        return Ok(());
    }
    let is_export = specification.component().is_some();
    let is_assumed = |name: &Option<String>, line| {
        let is_marked = |id: &String| is_export && id.to_lowercase().contains(FRET_MARK);
        name.iter().any(is_marked) || named(&options.assume).any(|it| is_called(name, line, it))
    };
    let refusal = |place: &Location, reason: &str| {
        let hint = if is_export {
            "; --no-inputs turns inputs and assumptions off"
        } else {
            ""
        };
        (place.source()).error(
            place.bytes(),
            format!("this cannot be assumed: {reason}{hint}"),
        )
    };
    // Without it the environment could do more, and a conflict might be none.
    if let Some(it) = (specification.skipped.iter()).find(|it| is_assumed(&it.name, it.line)) {
        return Err(refusal(
            &it.location,
            &format!("it is skipped, since {}", it.reason),
        ));
    }
    let all = std::mem::take(&mut specification.properties).into_iter();
    (specification.assumed, specification.properties) =
        all.partition(|it| is_assumed(&it.name, it.line));

    let mut environment = Environment {
        inputs,
        rules: Vec::new(),
        stated: Vec::new(),
    };
    let (mut facts, meanings) = take_declarations(specification, &mut environment);
    let formula = &mut specification.formula;
    for property in &specification.assumed {
        let source = match &property.name {
            Some(name) => format!("\"{}\" (line {})", abridged(name), property.line),
            None => format!("line {}", property.line),
        };
        let resolved = resolve(property.root, &meanings, formula);
        let found = split(resolved, &environment.inputs, formula);
        let found = found.map_err(|reason| refusal(&property.location, &reason))?;
        if found.has_probabilities {
            facts.push(property.root);
            environment.stated.push((property.root, source.clone()));
        }
        environment
            .rules
            .extend(found.allowed.into_iter().map(|allowed| Rule {
                allowed,
                written: property.root,
                source: source.clone(),
            }));
    }
    specification.assumptions = (!facts.is_empty()).then(|| formula.all(facts));
    let roots = specification.properties.iter().map(|it| it.root);
    let roots = Vec::from_iter(roots.chain(specification.assumptions));
    let root = formula.add(Node::And(roots[..].into()));
    formula.set_root(root);
    formula.allow_several_initial(roots);
    specification.inputs = environment.inputs.iter().cloned().collect();
    formula.set_environment(environment);
    Ok(())
}

/// Makes rules of the ranges and initial values of inputs. Returns the other facts of the
/// declarations, and the conditions that they give to labels.
fn take_declarations(
    specification: &mut Specification,
    environment: &mut Environment,
) -> (Vec<NodeId>, FxHashMap<NodeId, NodeId>) {
    let (formula, definitions) = (&mut specification.formula, &specification.definitions);
    let (first, mut facts) = (formula.first_step(), Vec::new());
    let mut meanings = FxHashMap::from_iter([(formula.add_atom(Atom::Initial), first)]);
    let is_first = |it: &(_, &Definition)| matches!(it.1, Definition::FirstStep);
    meanings.extend(
        definitions
            .atoms
            .iter()
            .filter(is_first)
            .map(|it| (*it.0, first)),
    );
    let all = specification.assumptions.map(|it| formula.conjuncts(it));
    for fact in all.unwrap_or_default() {
        let pieces = match formula.node(fact).as_probability() {
            Some((.., Path::Globally(body, Steps::UNBOUNDED))) => {
                let always = |it| (it, Path::Globally(it, Steps::UNBOUNDED));
                let pieces = formula.conjuncts(body).into_iter().map(always);
                Vec::from_iter(pieces.map(|(it, path)| (it, formula.certain(path))))
            }
            _ => vec![(fact, fact)],
        };
        for (body, written) in pieces {
            let atoms = formula.atoms_below(&[body]).into_iter();
            if atoms
                .map(|it| formula.atom(it))
                .all(|it| environment.decides(it))
                && let Ok(found) = split(written, &environment.inputs, formula)
            {
                environment
                    .rules
                    .extend(found.allowed.into_iter().map(|allowed| Rule {
                        allowed,
                        written,
                        source: "the declarations".into(),
                    }));
                continue;
            }
            facts.push(written);
            if let Node::Iff(label, condition) = *formula.node(body)
                && body != written
                && !formula.used_by(&[condition]).contains(&label)
                && formula
                    .atom_at(label)
                    .is_some_and(|it| !environment.decides(it))
            {
                meanings.insert(label, condition);
            }
        }
    }
    (facts, meanings)
}

/// Puts the conditions in the place of their labels. No definition is circular.
fn resolve(
    mut root: NodeId,
    meanings: &FxHashMap<NodeId, NodeId>,
    formula: &mut Formula,
) -> NodeId {
    while (formula.used_by(&[root]).iter()).any(|it| meanings.contains_key(it)) {
        root = formula.rewrite(root, |formula, id, node| match meanings.get(&id) {
            Some(condition) => *condition,
            None => formula.add(node),
        });
    }
    root
}
