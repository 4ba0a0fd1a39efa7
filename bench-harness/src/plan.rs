//! From suites to the jobs of one run. All that can fail before the first job fails here.

use std::collections::{HashMap, HashSet};
use std::iter::repeat;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use pctl_ast::Stop;
use pctl_solve::backends::{Backend, BackendError, Registry};
use pctl_solve::constraints::Logic;
use pctl_solve::{ChainKind, Encoding};

use crate::error::refuse;
use crate::escape::{one_line, shell_words};
use crate::instances::Instances;
use crate::limits::MAX_JOBS;
use crate::suite::Rules;
use crate::{Configuration, Error, Instance, Overrides, Shard, Suite};

/// The jobs of a run, with their instances generated and their solvers found.
#[derive(Debug)]
pub struct Plan {
    pub(crate) cases: Vec<Case>,
    pub(crate) backends_file: Option<PathBuf>,
    left_out: IndexSet<String>,
    warnings: Vec<String>,
}

/// One instance in one configuration. Each repeat of it is a job.
#[derive(Debug)]
pub(crate) struct Case {
    pub instance: Arc<Instance>,
    pub fingerprint: String,
    /// The parameters that make a member of its family larger.
    pub sizes: Arc<[String]>,
    pub configuration: Configuration,
    pub solver: Solver,
    pub rules: Rules,
}

/// What a row says of a configuration besides its settings.
#[derive(Debug, Clone)]
pub(crate) struct Solver {
    /// What the suite calls it, if anything.
    pub name: String,
    pub version: String,
    /// Empty for a backend that is part of pctl.
    pub command: String,
}

impl Case {
    pub fn bound(&self) -> usize {
        self.instance.bound_for(self.configuration.chain_kind())
    }
}

impl Plan {
    /// Plans one shard. `backends_file` adds the user's own solvers to the built-in ones.
    pub fn new(
        suites: &[Suite],
        overrides: &Overrides,
        shard: Shard,
        backends_file: Option<&Path>,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let entries = suites.iter().flat_map(|suite| &suite.entries);
        let names: HashSet<_> = entries.flat_map(|it| it.family.parameter_names()).collect();
        let mut set = overrides.values.iter().map(|(name, _)| name.as_str());
        if let Some(name) = set.find(|name| !names.contains(name)) {
            refuse!("no family of this run has a parameter `{name}`");
        }
        let registry = Registry::load(backends_file).map_err(Error::other)?;
        let mut plan = Self {
            cases: Vec::new(),
            backends_file: backends_file.map(Path::to_owned),
            left_out: IndexSet::new(),
            warnings: Vec::new(),
        };
        let mut instances = Instances::new(shard, overrides)?;
        let (mut planned, mut versions, mut jobs) = (HashSet::new(), HashMap::new(), 0_usize);
        for (suite, entry) in suites.iter().flat_map(|it| repeat(it).zip(&it.entries)) {
            let mut configurations = HashMap::new();
            for format in entry.family.formats() {
                let wanted = suite.configurations(entry, format, overrides);
                configurations.insert(format, plan.usable(wanted, &registry, &mut versions)?);
                if format.is_some() && overrides.concerns_formulas() {
                    plan.warnings.push(format!(
                        "{}: its files go to the solvers as they are, whatever --encoding, --chain, \
                         --bound, --question and --without say",
                        entry.family.name()
                    ));
                }
            }
            let (rules, sizes) = (suite.rules(overrides), Arc::from(entry.family.sizes()));
            for instance in instances.of(entry, stop)? {
                let configurations = &configurations[&instance.format];
                let mut readings = HashMap::new();
                for (configuration, solver) in configurations {
                    let encoding = configuration.encoding.parse::<Encoding>().ok();
                    let is_encoded =
                        encoding.is_some_and(|it| overrides.is_export || it != Encoding::Lazy);
                    let in_pctl = is_encoded || encoding.is_some() && overrides.pctl_only;
                    let drops_inputs = is_encoded && !instance.inputs.is_empty();
                    let read = readings.entry((in_pctl, drops_inputs)).or_insert_with(|| {
                        let read = match drops_inputs {
                            true => plan.without_inputs(&instance)?,
                            false => instance.clone(),
                        };
                        let read = if in_pctl { plan.in_pctl(&read)? } else { read };
                        Some((read.fingerprint(), read))
                    });
                    let Some((fingerprint, instance)) = read else {
                        continue;
                    };
                    if planned.insert((instance.to_string(), configuration.clone())) {
                        jobs = jobs.saturating_add(rules.repeat);
                        plan.cases.push(Case {
                            instance: Arc::clone(instance),
                            fingerprint: fingerprint.clone(),
                            sizes: Arc::clone(&sizes),
                            configuration: configuration.clone(),
                            solver: solver.clone(),
                            rules,
                        });
                    }
                }
                if jobs > MAX_JOBS {
                    refuse!("the run is over the limit of {MAX_JOBS} jobs");
                }
            }
        }
        plan.warnings.extend(instances.into_warnings());
        Ok(plan)
    }

    /// Only the inputs that a FRET export brings along may be dropped.
    fn without_inputs(&mut self, instance: &Instance) -> Option<Arc<Instance>> {
        let closed = instance.reading.inputs.is_empty();
        let fate = if closed {
            "read without its inputs"
        } else {
            "left out"
        };
        self.warnings.push(format!(
            "{instance} is {fate} where it would become constraints, as those have no inputs"
        ));
        closed.then(|| instance.without_inputs().into())
    }

    /// Warns of what is left out, which may be all of the instance.
    fn in_pctl(&mut self, instance: &Instance) -> Option<Arc<Instance>> {
        let part = instance.in_pctl();
        let losses = match &part {
            Ok(part) => part.warnings.clone(),
            Err(error) => vec![format!("it is not run: {}", error.message())],
        };
        let warning = |loss| format!("{instance}, read as PCTL: {loss}");
        self.warnings.extend(losses.into_iter().map(warning));
        part.ok().map(Arc::new)
    }

    /// What `pctl solve` would warn of in the instances, and what looks like a slip in a family.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// The number of jobs, repeats included.
    pub fn jobs(&self) -> usize {
        self.cases.iter().map(|case| case.rules.repeat).sum()
    }

    /// A sentence for each impossible pairing of an encoding and a backend that was left out.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.left_out.iter().map(String::as_str)
    }

    /// The most threads of any job. The engine's own choice is two, and one in the paper's encodings.
    pub fn threads(&self) -> usize {
        let configurations = self.cases.iter().map(|case| &case.configuration);
        let threads = configurations.map(|it| match it.encoding.parse() {
            Ok(Encoding::Lazy) => it.threads.unwrap_or(2),
            _ => it.threads.unwrap_or(1),
        });
        threads.max().unwrap_or(1)
    }

    /// The most threads that any job is told to use. One that is left to choose can do with one.
    pub fn chosen_threads(&self) -> usize {
        let threads = self.cases.iter().filter_map(|it| it.configuration.threads);
        threads.max().unwrap_or(1)
    }

    /// The possible configurations, each with its backend's version and command.
    fn usable(
        &mut self,
        wanted: Vec<(Configuration, String)>,
        registry: &Registry,
        versions: &mut HashMap<String, Result<String, BackendError>>,
    ) -> Result<IndexMap<Configuration, Solver>, Error> {
        let mut usable = IndexMap::new();
        let (mut impossible, mut missing) = (IndexMap::new(), IndexSet::new());
        for (configuration, title) in wanted {
            let name = &configuration.backend;
            let backend = registry.get(name).map_err(Error::other)?;
            let logic = match logic(&configuration, &*backend)? {
                Ok(logic) => logic,
                Err((pairing, advice)) => {
                    impossible.insert(pairing, advice);
                    continue;
                }
            };
            let version = versions.entry(name.clone());
            match version.or_insert_with(|| backend.version()) {
                Ok(version) => {
                    usable.entry(configuration).or_insert(Solver {
                        name: title,
                        version: one_line(version),
                        command: one_line(&shell_words(&backend.command_line(logic))),
                    });
                }
                Err(error) => drop(missing.insert(format!("\n  {name}: {error}"))),
            }
        }
        if !missing.is_empty() {
            let missing: String = missing.into_iter().collect();
            let advice = "Choose among the installed ones with --backend.";
            refuse!("nothing was run: a solver is missing{missing}\n{advice}");
        }
        if let (true, Some((pairing, advice))) = (usable.is_empty(), impossible.first()) {
            refuse!("{pairing}; {advice}");
        }
        self.left_out.extend(impossible.into_keys());
        Ok(usable)
    }
}

/// What the backend will be asked, or else why the pairing is impossible and what to do.
fn logic(
    configuration: &Configuration,
    backend: &dyn Backend,
) -> Result<Result<Logic, (String, &'static str)>, Error> {
    let name = backend.name();
    let advice = "choose an SMT solver, such as --backend yices";
    if let Some(format) = configuration.format() {
        let refusal = || (format!("{name} reads no {format} files"), advice);
        return Ok((format.is_read_by(backend).then(|| format.logic())).ok_or_else(refusal));
    }
    let encoding = Encoding::from_str(&configuration.encoding).map_err(Error::other)?;
    if configuration.chain_kind() != ChainKind::Simple && encoding != Encoding::Lazy {
        let pairing = format!("the encoding {encoding} has simple chains only");
        return Ok(Err((pairing, "choose --chain simple")));
    }
    let supported = Some(encoding.logic()).filter(|logic| backend.supports(*logic));
    let pairing = || format!("the encoding {encoding} cannot run on {name}");
    Ok(supported.ok_or_else(|| (pairing(), advice)))
}
