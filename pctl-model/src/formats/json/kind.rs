//! Tells from the keys of its states which kind of chain a file holds.

use pctl_ast::{Source, SourceError};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::formats::Kind;

/// A result or a bare model, with only what shows its kind.
#[derive(Deserialize)]
struct Outline {
    model: Option<Box<Outline>>,
    #[serde(default)]
    states: Vec<Entry>,
}

/// One entry that is no state must not hide what the others tell.
#[derive(Deserialize)]
#[serde(untagged)]
enum Entry {
    State(Keys),
    Other(IgnoredAny),
}

#[derive(Deserialize)]
struct Keys {
    real: Option<IgnoredAny>,
    left: Option<IgnoredAny>,
    right: Option<IgnoredAny>,
    successors: Option<IgnoredAny>,
}

impl Keys {
    fn simple_key(&self) -> Option<&'static str> {
        let keys = [self.real, self.left, self.right];
        Some(["real", "left", "right"][keys.iter().position(Option::is_some)?])
    }
}

impl Kind {
    /// `None` if the file has no states to tell by. The reader of the model then says what is wrong.
    ///
    /// States with no key of either kind are taken for the `promised` one.
    pub(super) fn of_states(
        source: &Source,
        promised: Option<Self>,
    ) -> Result<Option<Self>, SourceError> {
        let Ok(Outline { model, states }) = serde_json::from_str(source.text()) else {
            return Ok(None);
        };
        let states = model.map_or(states, |model| model.states);
        let states = || {
            (states.iter().enumerate()).filter_map(|(state, entry)| match entry {
                Entry::State(keys) => Some((state, keys)),
                Entry::Other(_) => None,
            })
        };
        let simple = states().find_map(|(state, keys)| Some((state, keys.simple_key()?)));
        let ordinary = states().find_map(|(state, keys)| keys.successors.map(|_| state));
        match (simple, ordinary) {
            (Some((simple, key)), Some(ordinary)) => Err(source.file_error(format!(
                "state {simple} has `{key}`, as in a simple chain, but state {ordinary} has \
                 `successors`, as in an ordinary one; a model cannot mix the two"
            ))),
            (Some(_), None) => Ok(Some(Self::Simple)),
            (None, Some(_)) => Ok(Some(Self::Ordinary)),
            // With one misspelt key, only an ordinary state has no key that tells.
            (None, None) => Ok(promised.or(states().next().map(|_| Self::Ordinary))),
        }
    }
}
