//! Keeps the memory that a model or a certificate takes in proportion to its file.
//!
//! The seven characters of `1e-9999` stand for 4 KB. Serde hands no state to the code that reads a
//! number, so the account is kept by the thread.

use std::cell::Cell;

use dashu_base::BitTest;

use crate::Rational;
use crate::limits::MAX_COMPUTED_BYTES;

/// A number that is written out takes less than its text, and one such as `1e-99` a little more.
const PER_FILE_BYTE: usize = 4;

thread_local! {
    static BYTES_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// While it exists, this thread spends from it. Without one, spending is free.
#[must_use]
pub struct Allowance {
    outer: Option<usize>,
}

impl Allowance {
    /// The allowance for reading this much text.
    pub fn for_text(bytes: usize) -> Self {
        let allowed = MAX_COMPUTED_BYTES.saturating_add(bytes.saturating_mul(PER_FILE_BYTE));
        Self {
            outer: BYTES_LEFT.replace(Some(allowed)),
        }
    }

    /// The error names the limit.
    pub fn spend(bytes: usize) -> Result<(), String> {
        let exceeded = || {
            format!(
                "the values in this file take more memory than the limit of {} MiB plus \
                 {PER_FILE_BYTE} times its size",
                MAX_COMPUTED_BYTES >> 20
            )
        };
        if let Some(left) = BYTES_LEFT.get() {
            BYTES_LEFT.set(Some(left.checked_sub(bytes).ok_or_else(exceeded)?));
        }
        Ok(())
    }

    /// Spends what the digits of `number` take, unless they fit into 128 bits.
    pub fn spend_on(number: &Rational) -> Result<(), String> {
        let parts = [number.numerator().bit_len(), number.denominator().bit_len()];
        Self::spend(parts.into_iter().filter(|bits| *bits > 128).sum::<usize>() / 8)
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        BYTES_LEFT.set(self.outer);
    }
}
