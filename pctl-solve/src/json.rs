//! The JSON form of a result. Later releases add keys, and never change or drop one.

use serde_json::{Map, Value, json};

use crate::{Outcome, Statistics};

/// The value of the key `version` in every JSON result.
pub const JSON_VERSION: u32 = 1;

impl Outcome {
    /// The object that `pctl solve --json` prints and `pctl check` reads.
    ///
    /// `size` and `model` are present with a model, `reason` and `detail` when a limit ended the
    /// search. It holds no timings, so equal results give equal objects.
    pub fn to_json(&self) -> Map<String, Value> {
        let (model, reason) = (self.model.as_ref(), self.reason.as_ref());
        let entries = [
            ("version", json!(JSON_VERSION)),
            ("status", json!(self.status.name())),
            ("size", json!(self.size())),
            ("minimal", json!(self.minimal)),
            ("no_model_up_to", json!(self.no_model_up_to)),
            ("reason", json!(reason.map(|reason| reason.name()))),
            ("detail", json!(reason.map(ToString::to_string))),
            ("model", json!(model)),
        ];
        let present = entries.into_iter().filter(|(_, value)| !value.is_null());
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
