//! The refutation that reasons with probabilities over many steps.

use std::marker::PhantomData;

use pctl_analysis::{Tuning, Work};
use pctl_ast::normal::NormalForm;
use pctl_ast::{Formula, Path, Stop};
use pctl_backends::{Backend, BackendError};
use pctl_proof::Certificate;

pub struct Numeric<'a>(PhantomData<&'a ()>);
pub struct Ceiling<'a>(PhantomData<&'a ()>);

pub enum Progress {
    Nothing,
    Finished,
    Refuted(Certificate),
}
pub enum Guess {
    Nothing,
    Finished,
    AtMost(f64),
}

impl<'a> Numeric<'a> {
    pub fn new(
        _: &'a Formula,
        _: &NormalForm,
        _: &'a dyn Backend,
        _: &'a Tuning,
        _: &'a Stop,
    ) -> Result<Self, BackendError> {
        Ok(Self(PhantomData))
    }
    pub fn step(&mut self, _: &mut Work) -> Result<Progress, BackendError> {
        Ok(Progress::Finished)
    }
}

impl<'a> Ceiling<'a> {
    pub fn new(
        _: &Formula,
        _: Path,
        _: bool,
        _: &'a dyn Backend,
        _: &'a Tuning,
        _: &'a Stop,
    ) -> Result<Self, BackendError> {
        Ok(Self(PhantomData))
    }
    pub fn step(&mut self, _: &mut Work) -> Result<Guess, BackendError> {
        Ok(Guess::Finished)
    }
}
