//! Generates the instances of one shard of a run, each once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexMap;
use pctl_ast::Stop;

use crate::error::refuse;
use crate::family::{Reading, member_name};
use crate::limits::MAX_PLAN_BYTES;
use crate::suite::Entry;
use crate::{Error, Instance, Overrides, Shard};

/// One slip in a template is repeated in each member, and in each pass of a loop.
const MOST_WARNINGS_OF_A_TEMPLATE: usize = 10;

pub(crate) struct Instances<'a> {
    shard: Shard,
    overrides: &'a Overrides,
    reading: Arc<Reading>,
    /// Numbers all instances of the run by name, and holds those of this shard.
    known: IndexMap<String, Option<Arc<Instance>>>,
    bytes: usize,
    warnings: Vec<String>,
    /// The different warnings of each template.
    warned: HashMap<String, HashSet<String>>,
}

impl<'a> Instances<'a> {
    pub fn new(shard: Shard, overrides: &'a Overrides) -> Result<Self, Error> {
        Ok(Self {
            shard,
            overrides,
            reading: Arc::new(Reading::new(overrides)?),
            known: IndexMap::new(),
            bytes: 0,
            warnings: Vec::new(),
            warned: HashMap::new(),
        })
    }

    /// The members of an entry that fall into this shard.
    pub fn of(&mut self, entry: &Entry, stop: &Stop) -> Result<Vec<Arc<Instance>>, Error> {
        let mut family = entry.family.clone();
        family.reading = self.reading.clone();
        for (name, values) in &self.overrides.values {
            if family.parameter_names().any(|own| own == name) {
                family.set(name, values)?;
            }
        }
        let mut ours = Vec::new();
        for parameters in family.members()? {
            let slot = self.known.entry(member_name(family.name(), &parameters));
            let index = slot.index();
            slot.or_default();
            if self.shard.contains(index) {
                let mut instance = family.instance(&parameters, stop)?;
                if let Some(bound) = self.overrides.bound.or(entry.bound)
                    && instance.format.is_none()
                {
                    instance.set_bound(bound.get());
                }
                instance.expected = entry.expected.or(instance.expected);
                ours.push(self.keep(index, instance, family.is_listed())?);
            }
        }
        Ok(ours)
    }

    fn keep(
        &mut self,
        index: usize,
        instance: Instance,
        is_listed: bool,
    ) -> Result<Arc<Instance>, Error> {
        match &self.known[index] {
            Some(known) if **known == instance => return Ok(known.clone()),
            Some(_) => refuse!(
                "two different instances are called {instance}; give their families different names"
            ),
            None => self.bytes += instance.text.len(),
        }
        if self.bytes > MAX_PLAN_BYTES {
            let limit = MAX_PLAN_BYTES >> 20;
            refuse!(
                "with {instance}, the instances of this run are over the limit of {limit} MiB in \
                 all; split it with --shard"
            );
        }
        let warned = self.warned.entry(instance.family.clone()).or_default();
        for warning in &instance.warnings {
            if is_listed
                || warned.insert(warning.clone()) && warned.len() <= MOST_WARNINGS_OF_A_TEMPLATE
            {
                self.warnings.push(format!("{instance}: {warning}"));
            }
        }
        Ok(self.known[index].insert(Arc::new(instance)).clone())
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        let mut unshown = Vec::from_iter(self.warned.iter().filter_map(|(family, all)| {
            let more = all.len().saturating_sub(MOST_WARNINGS_OF_A_TEMPLATE);
            (more > 0).then(|| format!("{family}: and {more} more"))
        }));
        unshown.sort();
        self.warnings.extend(unshown);
        self.warnings
    }
}
