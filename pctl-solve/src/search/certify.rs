//! From the grounds for an `unsat` to its certificate. That is only made once the answer is known.

use std::sync::Arc;

use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Stop};
use pctl_proof::Certificate;
use pctl_refute::{Decision, Elimination, Refuted, Relaxation, Translation};

use super::engine::Refutation;
use super::halt::Halt;
use crate::{Options, Reason};

/// A refutation that outlives its search.
pub enum Grounds {
    Propagated,
    Eliminated(Refuted),
    Verified(Certificate),
    /// Those of a translation.
    Translated(Arc<Translation>, Box<Grounds>),
    /// Those of a relaxation of the arithmetic.
    Relaxed(Box<Relaxation>, Box<Grounds>),
}

impl From<Refutation<'_>> for Grounds {
    fn from(refutation: Refutation) -> Self {
        match refutation {
            Refutation::Propagated(_) => Self::Propagated,
            Refutation::Eliminated(refuted) => Self::Eliminated(refuted),
            Refutation::Numeric(certificate) => Self::Verified(certificate),
            Refutation::Translated(translation, own) => Self::Translated(translation, own),
            Refutation::Relaxed(relaxation, own) => Self::Relaxed(relaxation, own),
        }
    }
}

impl Grounds {
    /// A certificate that the checker has accepted.
    pub fn certify(
        self,
        formula: &Formula,
        options: &Options,
        stop: &Stop,
    ) -> Result<Certificate, Halt> {
        let certificate = match self {
            Self::Verified(certificate) => return Ok(certificate),
            Self::Eliminated(refuted) => refuted.certify(formula, stop)?,
            Self::Propagated => eliminate(formula, options, stop)?.certify(formula, stop)?,
            Self::Relaxed(relaxation, own) => {
                relaxation.certify(&own.certify(&relaxation.formula, options, stop)?, stop)?
            }
            Self::Translated(translation, own) => {
                translation.certify(&own.certify(&translation.formula, options, stop)?, stop)?
            }
        };
        certificate.verify(formula, stop)?;
        Ok(certificate)
    }
}

/// The analysis keeps no proof. But each of its rules is a case of the elimination's, so that finds
/// one, once it may look as far as the analysis does.
fn eliminate(formula: &Formula, options: &Options, stop: &Stop) -> Result<Refuted, Halt> {
    let mut limits = options.tuning.elimination;
    (limits.compared_bounds, limits.max_weighed) = (usize::MAX, usize::MAX);
    let normal = NormalForm::new(formula, stop)?;
    match Elimination::new(&normal, limits, stop).decide()? {
        Decision::Refuted(refuted) => Ok(refuted),
        _ => {
            let cause = "the refutation cannot retrace the analysis";
            Err(Halt::Limit(Reason::Limit(cause.into())))
        }
    }
}
