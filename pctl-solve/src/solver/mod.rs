//! One solver for many questions about one specification.
//!
//! A `query` is a set of `conjuncts`. It is refuted at once if it includes one of the `lemmas`. Otherwise it
//! is split into components, and each is settled by a model from the `pool`, or by one of the
//! `searches`: on the component, or on a smaller `reduction` of it. The `witness` puts the models together.
//! A formula with `inputs` takes another way.

mod attempts;
mod conjuncts;
mod inputs;
mod lemmas;
mod pool;
mod query;
mod reduction;
mod searches;
mod smallest;
mod subsystems;
mod witness;

use conjuncts::{ConjunctId, Conjuncts};
use pctl_ast::{Formula, Node, NodeId, Specification, Stop, components};
use pctl_model::{Chain, CheckError, Parts};
pub use query::{Answer, Core, Query, Question};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use subsystems::Subsystems;

use crate::search::{ORDINARY_STATES, Search, validate};
use crate::{Certificate, Options, Outcome, Reason, SolveError, Statistics, Work};

/// Answers questions about subsets of one specification's properties, and remembers the answers.
///
/// Each core serves every later query that includes it, and each model is tried on later queries,
/// as it is and then as a start for repair. Queries take turns at will: the solver keeps their searches.
///
/// ```
/// use pctl_solve::ast::{ParseOptions, Source, Specification, Stop};
/// use pctl_solve::{Answer, Options, Solver};
///
/// let source = Source::new("spec", "P>=0.9 [ X up ]; P>0 [ F idle ]; P>=0.5 [ F up ]");
/// let specification = Specification::parse(&source, &ParseOptions::default())?;
/// let mut solver = Solver::new(&specification, &Options::default())?;
///
/// // Can the first two properties hold without the third?
/// let violated = solver.formula_mut().negation(specification.properties()[2].root);
/// let mut query = solver.query(&[0, 1], &[violated]);
/// let core = loop {
///     match solver.step(&mut query, 1_000_000, &Stop::new())? {
///         Answer::Pending => {}
///         Answer::Refuted(core) => break core,
///         other => panic!("{other:?}"),
///     }
/// };
/// assert_eq!(core.properties, [0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Solver {
    /// Their signal fires at the timeout too.
    options: Options,
    /// The root of each property.
    properties: Vec<NodeId>,
    assumptions: Option<NodeId>,
    /// The same as conjuncts, from when a query first splits. A property has one for each of its subsystems.
    pieces: Option<(Vec<Vec<ConjunctId>>, Vec<ConjunctId>)>,
    conjuncts: Conjuncts,
    lemmas: Vec<lemmas::Lemma>,
    pool: pool::Pool,
    /// The models of components, for the queries that leave them as they are.
    bystanders: FxHashMap<Vec<ConjunctId>, witness::Factor>,
    searches: searches::Searches,
    inputs: Option<inputs::Inputs>,
}

impl Solver {
    /// Starts the clock of [`Options::timeout`], which all queries share.
    pub fn new(specification: &Specification, options: &Options) -> Result<Self, SolveError> {
        let mut solver = Self::of_formula(specification.formula(), options)?;
        let roots = specification.properties().iter().map(|it| it.root);
        (solver.properties, solver.assumptions) = (roots.collect(), specification.assumptions());
        Ok(solver)
    }

    /// A solver whose only property is the root of `formula`.
    pub fn of_formula(formula: &Formula, options: &Options) -> Result<Self, SolveError> {
        validate(options)?;
        let (mut options, mut conjuncts) = (options.clone(), Conjuncts::default());
        options.stop = options.stop.child(options.timeout);
        conjuncts.formula = formula.clone();
        let mut inputs =
            (formula.has_inputs()).then(|| inputs::Inputs::new(formula, vec![formula.root()]));
        if let Some(inputs) = &mut inputs {
            inputs::require_a_move(inputs, formula, &options)?;
        }
        Ok(Self {
            inputs,
            options,
            properties: vec![formula.root()],
            assumptions: None,
            pieces: None,
            conjuncts,
            lemmas: Vec::new(),
            pool: pool::Pool::default(),
            bystanders: FxHashMap::default(),
            searches: searches::Searches::default(),
        })
    }

    /// A solver whose properties are the conjuncts of `formula`, and the query for a model of them all.
    /// `options` are those of another solver, whose clock it shares.
    pub(crate) fn of_conjuncts(
        formula: &Formula,
        options: &Options,
    ) -> Result<(Self, Query), SolveError> {
        let (mut solver, root) = (Self::of_formula(formula, options)?, formula.root());
        solver.properties = match (formula.in_each_initial(), formula.node(root)) {
            (None, _) => formula.conjuncts(root),
            (Some(required), Node::And(all)) if !required.contains(&root) => all.to_vec(),
            (Some(_), _) => vec![root],
        };
        let query = solver.query(&Vec::from_iter(0..solver.properties.len()), &[]);
        Ok((solver, query))
    }

    /// Their signal fires at the timeout too.
    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// What the searches that queries share have cost.
    pub(crate) fn statistics(&self) -> &Statistics {
        &self.searches.statistics
    }

    /// The table that holds the properties and all goals.
    pub fn formula(&self) -> &Formula {
        &self.conjuncts.formula
    }

    /// The same, to add goals to. It must not be replaced by another.
    pub fn formula_mut(&mut self) -> &mut Formula {
        &mut self.conjuncts.formula
    }

    /// Asks whether a finite chain meets these properties, the assumptions, and all of `goals`.
    /// [`Query::asking`] changes the question. Nothing is done before the first [`Solver::step`].
    ///
    /// `properties` are positions in [`Specification::properties`].
    pub fn query(&self, properties: &[usize], goals: &[NodeId]) -> Query {
        Query::new(properties, goals)
    }

    /// What such a query asks, as one formula over the nodes of [`Solver::formula`].
    ///
    /// # Panics
    /// If there is no such property.
    pub fn conjunction(&self, properties: &[usize], goals: &[NodeId]) -> Formula {
        let mut formula = self.formula().clone();
        let roots = properties.iter().map(|&it| self.properties[it]);
        let mut all = Vec::from_iter(roots.chain(self.assumptions));
        // One of several initial states is enough for a goal, so it must not pass for a property.
        let is_disguised = formula.in_each_initial().is_some();
        all.extend(goals.iter().map(|&goal| match is_disguised {
            true => formula.add(Node::Or([goal].into())),
            false => goal,
        }));
        let root = match all[..] {
            [only] => only,
            _ => formula.add(Node::And(all.into())),
        };
        formula.set_root(root);
        formula
    }

    /// Those of `properties` that names connect with `node`. The others cannot bear on it, unless
    /// they have no model.
    ///
    /// # Panics
    /// If there is no such property.
    pub fn connected(&mut self, properties: &[usize], node: NodeId) -> Vec<usize> {
        let all = self.conjuncts_of(properties, &[node]);
        let own = FxHashSet::from_iter(self.conjuncts.components(&all).swap_remove(0));
        let is_own =
            |&it: &usize| (self.conjuncts_of_property(it).iter()).any(|id| own.contains(id));
        properties.iter().copied().filter(is_own).collect()
    }

    /// These properties in groups that differ in their names and numbers alone, the largest first.
    pub(crate) fn by_shape(&mut self, properties: &[usize]) -> Vec<Vec<usize>> {
        self.conjuncts_of(properties, &[]);
        let groups = components(properties, |&it| {
            let own = self.conjuncts_of_property(it).iter();
            [Vec::from_iter(own.map(|&id| self.conjuncts[id].shape))]
        });
        let group = |own: Vec<usize>| Vec::from_iter(own.into_iter().map(|at| properties[at]));
        let mut groups = Vec::from_iter(groups.into_iter().map(group));
        groups.sort_by_key(|it| std::cmp::Reverse(it.len()));
        groups
    }

    /// The properties in groups that no name connects.
    pub(crate) fn groups(&mut self) -> Vec<Vec<usize>> {
        let count = self.properties.len();
        if self.inputs.is_some() {
            return vec![(0..count).collect()];
        }
        let all = self.conjuncts_of(&Vec::from_iter(0..count), &[]);
        let mut part_of = vec![0; self.conjuncts.len()];
        for (at, part) in self.conjuncts.components(&all).iter().enumerate() {
            part.iter().for_each(|&id| part_of[id] = at);
        }
        components(0..count, |it| {
            (self.conjuncts_of_property(it).iter()).map(|&id| part_of[id])
        })
    }

    /// The model of a query that has answered [`Answer::Model`], confirmed by the exact checker.
    ///
    /// With `observed`, it covers just the components that this node has names from, and gives it
    /// the value that it has in a model of all. There is none if the components' models multiply
    /// to over 512 states, or the check meets a limit. With inputs it has several initial states, of
    /// which one meets the goals.
    pub fn model(
        &mut self,
        query: &Query,
        observed: Option<NodeId>,
        stop: &Stop,
    ) -> Result<Option<Chain>, SolveError> {
        if query.answer != Answer::Model {
            return Ok(None);
        } else if self.inputs.is_some() {
            return self.listed(query, observed, stop);
        } else if query.parts.is_empty() && query.outcome.is_some() {
            return Ok(query.outcome().and_then(Outcome::witness));
        }
        let observed = observed.map(|node| self.conjuncts.add(node, true));
        let observed = (observed.map(|id| &self.conjuncts[id])).filter(|it| !it.is_global);
        let (mut factors, mut conjuncts) = (Vec::new(), Vec::new());
        for part in &query.parts {
            let factor = part.factor.as_ref().expect("each part has a model");
            let mut names = factor.sources.iter().map(|(name, _)| name);
            if observed.is_none_or(|own| names.any(|name| own.names.contains(name))) {
                factors.push(factor);
                conjuncts.extend(&part.conjuncts);
            }
        }
        let chain = witness::product(&factors, ORDINARY_STATES, &self.conjuncts);
        chain.map_or(Ok(None), |chain| self.confirm(chain, &conjuncts, stop))
    }

    /// The same as the models of its components, however large their product is. There are none with
    /// inputs, for a question of size, or if the check meets a limit.
    pub fn parts(&self, query: &Query, stop: &Stop) -> Result<Option<Parts>, SolveError> {
        let alone =
            |part: &attempts::Part| witness::product(&[part.factor.as_ref()?], 0, &self.conjuncts);
        let chains = query.parts.iter().map(alone).collect::<Option<Vec<_>>>();
        let Some(chains) = chains.filter(|it| query.answer == Answer::Model && !it.is_empty())
        else {
            return Ok(None);
        };
        let formula = self.conjunction(&query.properties, &query.goals);
        match Parts::new(chains).and_then(|it| Ok((it.satisfies(&formula, stop)?, it))) {
            Ok((true, parts)) => Ok(Some(parts)),
            Ok((false, _)) | Err(CheckError::Mismatch(_)) => Err(rejected()),
            Err(_) => Ok(None),
        }
    }

    /// A certificate that these properties and the assumptions have no finite model, or the limit
    /// that came first. It holds of every specification that has them.
    ///
    /// # Panics
    /// If there is no such property.
    pub fn certificate(
        &self,
        properties: &[usize],
        work: Work,
        stop: &Stop,
    ) -> Result<Result<Certificate, Reason>, SolveError> {
        let formula = self.conjunction(properties, &[]);
        if formula.has_inputs() {
            let mut own = Self::of_formula(&formula, &self.options)?;
            let mut query = own.query(&[0], &[]);
            own.step(&mut query, work, stop)?;
            return own.certify_with_inputs(&query, stop);
        }
        if let Some(proof) = &self.searches.certificate
            && proof.verify(&formula, stop).is_ok()
        {
            return Ok(Ok(proof.clone()));
        }
        let mut search = Search::new(formula, Question::Refutation, None, &self.options);
        let found = search.resume(work, stop)?;
        search.certificate(found, stop)
    }

    /// A certificate for `whole`, which has all properties. It is that of `core` if it can be.
    pub(crate) fn certificate_of_all(
        &self,
        core: &[usize],
        whole: &Formula,
        work: Work,
        stop: &Stop,
    ) -> Result<Result<Certificate, Reason>, SolveError> {
        let holds = |proof: Certificate| match proof.verify(whole, stop) {
            Ok(_) => Ok(proof),
            Err(_) => Err(stop.check().err().map_or(Reason::Timeout, Reason::from)),
        };
        let found = self.certificate(core, work, stop)?.and_then(holds);
        if found.is_ok() || core.len() == self.properties.len() {
            return Ok(found);
        }
        let all = Vec::from_iter(0..self.properties.len());
        Ok(self.certificate(&all, work, stop)?.and_then(holds))
    }

    /// Offers a chain to later queries, as a model or as a start for repair.
    pub fn suggest(&mut self, chain: Chain) {
        let all = self.conjuncts_of(&Vec::from_iter(0..self.properties.len()), &[]);
        let member = self.pool.add(chain, &all, &self.conjuncts);
        member.check(&all, &self.conjuncts, &self.options.stop);
    }

    /// Those of the goals, of the properties and of the assumptions, in this order.
    fn conjuncts_of(&mut self, properties: &[usize], goals: &[NodeId]) -> Vec<ConjunctId> {
        let (table, roots) = (&mut self.conjuncts, &self.properties);
        let (of_property, assumed) = self.pieces.get_or_insert_with(|| {
            let required = table.formula.in_each_initial().unwrap_or_default().to_vec();
            let all = Vec::from_iter(roots.iter().copied().chain(self.assumptions));
            let subsystems = Subsystems::of(&table.formula, &all);
            let add = |root: &NodeId| {
                let is_goal = required.binary_search(root).is_err();
                let own = subsystems.split(&mut table.formula, *root).into_iter();
                own.map(|node| table.add(node, is_goal)).collect()
            };
            let own = roots.iter().map(add).collect();
            let assumed = self.assumptions.map(|root| table.add_assumptions(root));
            (own, assumed.unwrap_or_default())
        });
        let mut all = Vec::from_iter(goals.iter().map(|&goal| table.add(goal, true)));
        all.extend(properties.iter().flat_map(|&it| &of_property[it]));
        all.extend(&*assumed);
        let mut is_seen = vec![false; table.len()];
        all.retain(|&id| !std::mem::replace(&mut is_seen[id], true));
        all
    }

    fn conjuncts_of_property(&self, property: usize) -> &[ConjunctId] {
        &self.pieces.as_ref().expect("a query has split").0[property]
    }

    /// Checks a chain that should be a model against the conjuncts as parsed.
    fn confirm(
        &self,
        chain: Chain,
        conjuncts: &[ConjunctId],
        stop: &Stop,
    ) -> Result<Option<Chain>, SolveError> {
        let nodes = Vec::from_iter(conjuncts.iter().map(|&id| self.conjuncts[id].node));
        let formula = (self.formula()).extract(&nodes, &[], |to, atom| to.add_atom(atom.clone()));
        match chain.satisfies(&formula, stop) {
            Ok(true) => Ok(Some(chain)),
            Ok(false) | Err(CheckError::Mismatch(_)) => Err(rejected()),
            Err(_) => Ok(None),
        }
    }
}

fn rejected() -> SolveError {
    let fault = "internal error: the exact checker rejects a model made from parts";
    SolveError::WrongModel(fault.into())
}
