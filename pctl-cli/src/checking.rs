//! What `check` and `verify` share: their options, and how they end without an answer.

use clap::Args;
use pctl_solve::{JSON_VERSION, Reason};
use serde_json::json;

use crate::values::Timeout;
use crate::watch::{self, Watch};
use crate::{Exit, output};

#[derive(Args)]
pub struct Checking {
    /// The limit on the whole command, or `none`
    #[arg(short, long, value_name = "SECONDS", default_value = "60")]
    timeout: Timeout,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl Checking {
    pub fn watch(&self) -> anyhow::Result<Watch> {
        let json = self.json;
        Watch::start(self.timeout.0, move |reason, _| give_up(reason, json))
    }
}

pub fn give_up(reason: Reason, json: bool) -> anyhow::Result<Exit> {
    if !json {
        return watch::no_result(reason, 0);
    }
    output::print(&crate::json::render(json!({
        "version": JSON_VERSION,
        "status": "unknown",
        "reason": reason.name(),
        "detail": reason.to_string(),
    })))?;
    Ok(Exit::Unknown)
}
