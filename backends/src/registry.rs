//! The backends that can be chosen by name.

use std::path::Path;
use std::sync::Arc;

use itertools::{Itertools, chain};
use pctl_ast::{Source, SourceError};

use crate::process::Process;
use crate::{Backend, BackendError, Cadical, config, ffi};

/// The built-in backends, and those that a user describes in TOML.
#[derive(Clone)]
pub struct Registry {
    backends: Vec<Arc<dyn Backend>>,
}

impl Registry {
    /// Every backend that pctl knows, installed or not. [`Backend::version`] tells which are.
    pub fn builtin() -> Self {
        let embedded: Arc<dyn Backend> = Arc::new(Cadical);
        let processes = Process::builtin().map(Process::into_backend);
        let backends = chain!([embedded], processes, ffi::backends()).collect();
        Self { backends }
    }

    /// The built-in backends and those in `file`, or else in the file that `$PCTL_BACKENDS` names.
    pub fn load(file: Option<&Path>) -> Result<Self, SourceError> {
        let mut registry = Self::builtin();
        let variable = std::env::var_os("PCTL_BACKENDS").filter(|path| !path.is_empty());
        if let Some(file) = file.or(variable.as_deref().map(Path::new)) {
            let folder = file.parent().unwrap_or(Path::new(""));
            for process in config::parse(&Source::read(file)?, folder)? {
                registry.insert(process.into_backend());
            }
        }
        Ok(registry)
    }

    /// Adds a backend, in the place of any that has the same name.
    pub fn insert(&mut self, backend: Arc<dyn Backend>) {
        let mut known = self.backends.iter_mut();
        match known.find(|known| known.name() == backend.name()) {
            Some(known) => *known = backend,
            None => self.backends.push(backend),
        }
    }

    /// The backend of this name, whether or not it is installed.
    pub fn get(&self, name: &str) -> Result<Arc<dyn Backend>, BackendError> {
        let found = self.iter().find(|backend| backend.name() == name);
        found.cloned().ok_or_else(|| {
            let names = self.iter().map(|backend| backend.name()).join(", ");
            BackendError::Unavailable(format!(
                "unknown backend `{name}`; use {names}, or describe it in a file given with --backends"
            ))
        })
    }

    /// All backends: the built-in ones first, then the user's in the order of their file.
    pub fn iter(&self) -> impl Iterator<Item = &Arc<dyn Backend>> {
        self.backends.iter()
    }
}

impl std::fmt::Debug for Registry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = self.iter().map(|backend| backend.name());
        f.debug_list().entries(names).finish()
    }
}
