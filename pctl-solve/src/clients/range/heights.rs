//! One view of both ends of a range.
//!
//! The *height* of a model is the query's value at the upper end, and the rest to 1 at the lower. So
//! both ends ask how great a height can be.

use pctl_ast::Rational;

use super::thresholds::{agree, snapped};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct End {
    pub query: usize,
    pub is_lower: bool,
}

/// What is known of the greatest height.
pub struct Heights {
    pub found: Option<Rational>,
    pub proved: Rational,
    /// A lower height that the refutation expects to prove, or has proved but for rounding.
    pub guess: Option<Rational>,
    /// Whether the proved height is itself ruled out.
    pub is_excluded: bool,
}

/// What a search asks of a model's height.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Demand {
    Reaches(Rational),
    Exceeds(Rational),
}

impl End {
    /// From a value to a height, or back.
    pub fn convert(self, number: &Rational) -> Rational {
        match self.is_lower {
            true => Rational::ONE - number,
            false => number.clone(),
        }
    }
}

impl Heights {
    pub fn agree(&self) -> bool {
        (self.found.as_ref()).is_some_and(|found| agree(found, &self.proved))
    }

    /// The height that will be proved in the end, as far as anyone can tell.
    pub fn expected(&self) -> &Rational {
        let guess = self.guess.as_ref();
        (guess.filter(|guess| !agree(guess, &self.proved))).unwrap_or(&self.proved)
    }

    /// The short number that may be the exact extreme.
    pub fn round_extreme(&self) -> Option<Rational> {
        snapped(self.guess.as_ref().unwrap_or(&self.proved))
    }

    /// Whether it is not yet known if a model meets `demand`.
    pub fn leave_open(&self, demand: &Demand) -> bool {
        let (found, proved) = (self.found.as_ref(), &self.proved);
        match demand {
            Demand::Reaches(height) if height == proved && self.is_excluded => false,
            Demand::Reaches(height) => found < Some(height) && height <= proved,
            Demand::Exceeds(height) => found <= Some(height) && height < proved,
        }
    }
}
