//! From a source to a specification: parse, evaluate, then sort the properties by their role.

use crate::definitions::{Aggregate, Query};
use crate::doubts::Doubt;
use crate::joined::Joined;
use crate::meaning::{self, Evaluator, Meaning, Purpose, Scope, Value};
use crate::print::Labels;
use crate::source::abridged;
use crate::syntax::{self, Fault, Program, Span, Statement, StatementKind, Symbol, Unsupported};
use crate::{
    Code, Node, NodeId, ParseOptions, Property, Skipped, Source, SourceError, Specification,
    doubts, spelling,
};

/// How many skipped properties the error for a file with nothing left lists.
const LISTED_SKIPS: usize = 20;

enum Role {
    Requirement(NodeId),
    Query(NodeId),
    Skipped(Unsupported),
    /// A declaration, or a statement with an error.
    Nothing,
}

impl Role {
    /// What is asked for by itself is never skipped, and never becomes a requirement.
    fn require_query(self, statement: &Statement, text: &str) -> Result<Self, Fault> {
        let message = match self {
            Self::Query(_) => return Ok(self),
            Self::Skipped(reason) => format!("not a PCTL query: {}", reason.describe(text)),
            _ => "a query has the form `P=? [ path ]`".into(),
        };
        Err(Fault::new(statement.body, message))
    }
}

pub(crate) fn read(
    source: &Source,
    options: &ParseOptions,
    purpose: Purpose,
) -> Result<Specification, SourceError> {
    let joined = Joined::new(source, options)?;
    let (text, reported) = (&*joined.text, |faults| joined.report(faults));
    let program = syntax::parse(text, &joined.layout).map_err(reported)?;
    let placed = |fault| reported(program.faults_and(fault));
    let mut scope = Scope::new(&program, &options.names_in_chain).map_err(placed)?;
    let doubts = give_constants(&program, &mut scope, &options.constants);
    let doubts = doubts.map_err(|message| source.file_error(message))?;
    let evaluator = meaning::evaluate(text, &program, scope, purpose).map_err(placed)?;
    let specification = assemble(evaluator, options, &joined, doubts).map_err(reported)?;
    if specification.properties.is_empty() && specification.queries.is_empty() {
        let Some(first) = (program.statements.iter()).find(|s| s.kind == StatementKind::Property)
        else {
            return Err(source.file_error("the input holds no property"));
        };
        return Err(source.error(first.body.range(), nothing_left(&specification.skipped)));
    }
    Ok(specification)
}

/// A given name need not be declared: PRISM declares most constants in the model.
fn give_constants(
    program: &Program,
    scope: &mut Scope,
    constants: &[(String, String)],
) -> Result<Vec<Doubt>, String> {
    let mut doubts = Vec::new();
    for (name, text) in constants {
        let option = format!("--const {}", abridged(name));
        let value = Value::given(text).map_err(|error| format!("{option}: {error}"))?;
        let mut warn = |message| doubts.push((Code::GivenConstant, None, message));
        let Some(symbol) = program.symbols.get_index_of(name.trim()) else {
            warn(format!("{option} has no effect: no such name occurs"));
            continue;
        };
        let entry = &mut scope[symbol as Symbol];
        let is_formula = |index: usize| program.statements[index].kind == StatementKind::Formula;
        if entry.declared.is_some() || entry.constant.is_some_and(is_formula) {
            return Err(format!(
                "{option}: the model declares this name, and not as a constant"
            ));
        }
        if entry.given.replace(value).is_some() {
            return Err(format!("{option} is given twice"));
        }
        if (entry.constant).is_some_and(|index| !program.statements[index].terms.is_empty()) {
            warn(format!("{option} replaces the value in the file"));
        }
    }
    Ok(doubts)
}

fn assemble(
    mut evaluator: Evaluator,
    options: &ParseOptions,
    joined: &Joined,
    mut doubts: Vec<Doubt>,
) -> Result<Specification, Vec<Fault>> {
    let (text, program) = (evaluator.text, evaluator.program);
    let mut faults = program.faults.clone();
    let (mut properties, mut queries, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    let (source, mut labels) = (joined.file(), Labels::default());
    for (index, statement) in program.statements.iter().enumerate() {
        let meaning = evaluator.meanings[index].clone();
        let line = source.line_at(statement.head.start as usize);
        let name = (statement.name).map(|name| syntax::label_name(program.symbols[name as usize]));
        if let (StatementKind::Label, Some(name), Value::Formula(root, _)) =
            (statement.kind, &name, &meaning.value)
            && evaluator.formula.node(*root).operands().next().is_some()
        {
            labels.entry(*root).or_insert(syntax::quoted(name));
        }
        let is_extra = line.is_none() && !program.is_in_model(statement.head);
        let is_query = evaluator.is_numeric(&meaning.value);
        let keeps_queries = options.queries || is_extra;
        let mut role = role(statement, meaning, keeps_queries, &mut evaluator);
        if is_extra {
            role = role.and_then(|role| role.require_query(statement, text));
        }
        let role = role.unwrap_or_else(|fault| {
            faults.push(fault);
            Role::Nothing
        });
        let (start, end) = (statement.head.start, statement.body.end);
        let (line, location) = (line.unwrap_or(0), joined.locate(Span { start, end }));
        let (list, root) = match role {
            Role::Requirement(root) => (&mut properties, root),
            Role::Query(root) => (&mut queries, root),
            Role::Skipped(reason) if options.strict => {
                let message = format!("not a PCTL requirement: {}", reason.describe(text));
                faults.push(Fault::new(statement.body, message));
                continue;
            }
            Role::Skipped(reason) => {
                skipped.push(Skipped {
                    name,
                    line,
                    reason: reason.describe(text),
                    is_query,
                    location,
                });
                continue;
            }
            Role::Nothing => continue,
        };
        let text = syntax::on_one_line(&text[statement.body.range()]);
        list.push(Property {
            name,
            line,
            text,
            root,
            location,
        });
    }

    if !faults.is_empty() {
        return Err(faults);
    }

    let names = spelling::names(program, &evaluator.scope, source.text().len());
    let domains = evaluator.domains().map_err(|fault| vec![fault])?;
    let mut roots: Vec<_> = properties.iter().map(|kept| kept.root).collect();
    let found = match evaluator.purpose {
        Purpose::Search => evaluator.assumptions(&roots, &queries, &domains),
        Purpose::Check { .. } => Default::default(),
    };
    let opaque_atoms = found.opaque_below(&roots, &evaluator);
    doubts.append(&mut evaluator.fret_notes);
    let mut formula = evaluator.formula;
    let assumptions =
        Some(formula.all(found.facts)).filter(|all| formula.truth(*all) != Some(true));
    roots.extend(assumptions);
    let root = match roots[..] {
        [] => formula.root(),
        [only] => only,
        _ => formula.add(Node::And(roots[..].into())),
    };
    formula.set_root(root);
    if found.allows_several_initial {
        formula.allow_several_initial(roots);
    }

    let model = options.declarations.as_ref();
    let undeclared = [found.free_labels, found.free_variables].map(Vec::from_iter);
    let of_type = doubts::of_type(text, program, model);
    let equates_optima = matches!(of_type, Some((_, Some(_), _)));
    doubts.extend(found.doubts);
    doubts.extend(doubts::of_syntax(text, program).chain(of_type));
    doubts.extend(doubts::of_names(&undeclared.concat(), model));
    Ok(Specification {
        formula,
        properties,
        queries,
        skipped,
        warnings: doubts.into_iter().map(|it| joined.warning(it)).collect(),
        labels,
        source: source.clone(),
        origins: evaluator.origins.iter().map(|it| it.span.start).collect(),
        assumptions,
        definitions: evaluator.definitions,
        undeclared,
        case_splits: evaluator.ltl.case_splits,
        opaque_atoms,
        equates_optima,
        names,
    })
}

fn role(
    statement: &Statement,
    meaning: Meaning,
    keeps_queries: bool,
    evaluator: &mut Evaluator,
) -> Result<Role, Fault> {
    if statement.kind != StatementKind::Property {
        let fault = meaning.fault.filter(|_| !meaning.lacks_value);
        return fault.map_or(Ok(Role::Nothing), Err);
    }
    let (event, aggregate) = match (meaning.skip, meaning.value) {
        (Some(reason), _) => return Ok(Role::Skipped(reason)),
        (_, Value::Formula(root, _)) => {
            return meaning.fault.map_or(Ok(Role::Requirement(root)), Err);
        }
        (_, Value::Query(event)) => (event, Aggregate::Range),
        (_, Value::InitialQuery(event, aggregate)) => (event, aggregate),
        _ => {
            return meaning
                .fault
                .map_or(Ok(Role::Skipped(Unsupported::Number)), Err);
        }
    };
    let cases = match (evaluator.query(*event), meaning.fault) {
        (Err(reason), _) => return Ok(Role::Skipped(reason)),
        _ if !keeps_queries => return Ok(Role::Skipped(Unsupported::Query)),
        (_, Some(fault)) => return Err(fault),
        (Ok(cases), None) => cases,
    };
    let root = match cases[..] {
        [(_, operator)] => operator,
        // No one node has the value, so only those who know of the cases can compute it.
        _ if evaluator.purpose == Purpose::Search => return Ok(Role::Skipped(Unsupported::Ltl)),
        _ => {
            let parts = cases.iter().flat_map(|case| <[_; 2]>::from(*case));
            evaluator.formula.add(Node::And(parts.collect()))
        }
    };
    (evaluator.definitions.queries).push(Query { cases, aggregate });
    Ok(Role::Query(root))
}

fn nothing_left(skipped: &[Skipped]) -> String {
    let mut message = String::from("no PCTL requirement is left: every property was skipped");
    for property in skipped.iter().take(LISTED_SKIPS) {
        message += &format!("\n  {property}");
    }
    if skipped.len() > LISTED_SKIPS {
        message += &format!("\n  and {} more", skipped.len() - LISTED_SKIPS);
    }
    let query = Unsupported::Query.describe("");
    if skipped.iter().any(|property| property.reason == query) {
        message += "\n  Replace `=?` by a bound such as `>=0.9`, or evaluate it on a chain with `pctl check`.";
    }
    message
}
