//! Storm's comments on the states of a DRN file, such as `//[x=3 & !b]`.

use std::collections::BTreeMap;

use super::FileError;
use super::names::Originals;
use super::reading::Input;
use crate::import::{Imported, Truth};

/// Storm leaves a gap for a Boolean that is true, so its name shows only where it is false.
pub(super) fn apply(
    imported: &mut Imported,
    valuations: &[(usize, &str)],
    originals: &Originals,
    input: Input,
) -> Result<(), FileError> {
    let size = imported.chain.size();
    let mut everywhere = Truth::unknown(size);
    everywhere.holds.extend(valuations.iter().map(|it| it.0));
    let mut booleans = BTreeMap::<&str, Truth>::new();
    let mut fewest_booleans = usize::MAX;
    for &(state, valuation) in valuations {
        input.poll()?;
        let mut count = 0;
        for part in valuation.split('&').map(str::trim) {
            let (name, value) = match (part.split_once('='), part.strip_prefix('!')) {
                (Some((name, value)), _) => (name.trim_end(), value.trim_start()),
                (None, Some(name)) => (name, "false"),
                (None, None) => (part, "true"),
            };
            count += usize::from(matches!(value, "true" | "false"));
            if name.is_empty() {
                continue;
            }
            if let Ok(truth) = value.parse() {
                if !booleans.contains_key(name) {
                    input.afford_boolean(name, size)?;
                }
                let values = booleans.entry(name).or_insert_with(|| everywhere.clone());
                values.set(state, truth);
            } else if let Ok(whole) = value.parse() {
                imported.chain.set_value(state, originals.of(name), whole);
            } else if let Some(real) = input.real(value)? {
                imported.chain.set_real(state, originals.of(name), real);
            }
        }
        fewest_booleans = fewest_booleans.min(count);
    }
    if !valuations.is_empty() {
        imported.nameless_booleans = fewest_booleans.saturating_sub(booleans.len());
    }
    imported.booleans = booleans.into_iter().map(|it| (it.0.into(), it.1)).collect();
    Ok(())
}
