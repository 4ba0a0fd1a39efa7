//! What a verdict does not cover. It belongs in the verdict's first line.

use pctl_ast::Specification;

use crate::output::counted;

pub struct Proviso {
    /// The value of the key `complete`.
    pub is_complete: bool,
    clauses: Vec<String>,
}

impl Proviso {
    /// `specification` is missing if the time ran out before it was read.
    pub fn of(specification: Option<&Specification>, consistent: Option<bool>) -> Self {
        let count = |of: fn(&Specification) -> usize| specification.map_or(0, of);
        let mut clauses = Vec::new();
        match count(Specification::skipped_requirements) {
            0 => {}
            1 => clauses.push("1 requirement was skipped".into()),
            skipped => clauses.push(format!("{skipped} requirements were skipped")),
        }
        // A refutation holds whatever the opaque atoms mean.
        if let (opaque @ 1.., Some(true)) = (count(Specification::opaque_atoms), consistent) {
            let atoms = counted(opaque, "opaque atom");
            clauses.push(format!("the meaning of {atoms} was skipped"));
        }
        let is_complete = specification.is_some() && clauses.is_empty();
        if specification.is_some_and(Specification::equates_optima) && consistent == Some(false) {
            clauses.push("`Pmin` and `Pmax` were read as `P`".into());
        }
        Self {
            is_complete,
            clauses,
        }
    }

    /// A clause such as `2 requirements were skipped`, if there is anything to say.
    pub fn words(&self) -> Option<String> {
        (!self.clauses.is_empty()).then(|| self.clauses.join(", and "))
    }
}
