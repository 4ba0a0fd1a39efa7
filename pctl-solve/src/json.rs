//! The JSON form of a result. Later releases add keys, and never change or drop one.

use serde_json::{Map, Value, json};

use crate::{ChainKind, Outcome, Statistics};

/// The value of the key `version` in every JSON result, but that of a search for an ordinary chain.
pub const JSON_VERSION: u32 = 1;

/// Its model has another form, which a reader of version 1 must not take for a simple chain.
const ORDINARY_VERSION: u32 = 2;

impl Outcome {
    /// The object that `pctl solve --json` prints and `pctl check` reads.
    ///
    /// `size` and `model` are present with a model, `witness` with one of any kind and size, and
    /// `reason` and `detail` when a limit ended the search. With inputs, `controller` replaces `witness`.
    /// It holds no timings, so equal results give equal objects.
    pub fn to_json(&self) -> Map<String, Value> {
        let (version, model) = match self.chain {
            ChainKind::Simple => (JSON_VERSION, json!(self.model)),
            ChainKind::Ordinary => (ORDINARY_VERSION, json!(self.ordinary_model())),
        };
        let beyond = self.ordinary.as_ref().filter(|_| model.is_null());
        // A reader of `witness` knows of one initial state only.
        let witness = self.witness().filter(|_| self.controller.is_none());
        let witness = witness.map_or_else(|| json!(self.parts), |chain| json!({"parts": [chain]}));
        let reason = self.reason.as_ref();
        let entries = [
            ("version", json!(version)),
            ("status", json!(self.status.name())),
            ("consistent", json!(self.consistent())),
            ("size", json!(self.size())),
            ("minimal", json!(self.minimal)),
            ("no_model_up_to", json!(self.no_model_up_to)),
            ("ordinary_size", json!(beyond.map(|chain| chain.size()))),
            ("reason", json!(reason.map(|reason| reason.name()))),
            ("detail", json!(reason.map(ToString::to_string))),
            ("model", model),
            ("controller", json!(self.controller)),
            ("witness", witness),
        ];
        let present = entries
            .into_iter()
            .filter(|(key, value)| !value.is_null() || *key == "consistent");
        present.map(|(key, value)| (key.into(), value)).collect()
    }
}

impl Statistics {
    /// The object that `--statistics` adds under the key `statistics`.
    pub fn to_json(&self) -> Value {
        let engines = self.engines.iter().map(|engine| {
            let cost = json!({"work": engine.work, "seconds": engine.time.as_secs_f64()});
            (engine.name, cost)
        });
        json!({
            "encode_seconds": self.encode_time.as_secs_f64(),
            "solve_seconds": self.solve_time.as_secs_f64(),
            "constraints": self.constraints,
            "refinements": self.refinements,
            "work": self.work,
            "engines": engines.collect::<Value>(),
        })
    }
}
