//! What a verdict does not cover. It belongs in the verdict's first line.

use pctl_ast::Specification;

use crate::output::counted;

#[derive(Clone, Copy, Default)]
pub struct Proviso {
    /// Whether the time ran out before the specification was read.
    is_unread: bool,
    skipped: usize,
    /// The opaque atoms that a model rests on. A refutation holds whatever they mean.
    opaque: usize,
    /// Whether a refutation takes `Pmin` and `Pmax` to be equal.
    equates_optima: bool,
}

impl Proviso {
    pub fn of(specification: Option<&Specification>, consistent: Option<bool>) -> Self {
        let Some(specification) = specification else {
            return Self {
                is_unread: true,
                ..Self::default()
            };
        };
        Self {
            is_unread: false,
            skipped: specification.skipped_requirements(),
            opaque: specification.opaque_atoms() * usize::from(consistent == Some(true)),
            equates_optima: specification.equates_optima() && consistent == Some(false),
        }
    }

    /// The value of the key `complete`.
    pub fn is_complete(self) -> bool {
        !self.is_unread && self.skipped == 0 && self.opaque == 0
    }

    /// A clause such as `2 requirements were skipped`, if there is anything to say.
    pub fn words(self) -> Option<String> {
        let mut clauses = Vec::new();
        if self.skipped > 0 {
            let verb = if self.skipped == 1 { "was" } else { "were" };
            clauses.push(format!(
                "{} {verb} skipped",
                counted(self.skipped, "requirement")
            ));
        }
        if self.opaque > 0 {
            let atoms = counted(self.opaque, "opaque atom");
            clauses.push(format!("the meaning of {atoms} was skipped"));
        }
        if self.equates_optima {
            clauses.push("`Pmin` and `Pmax` were read as `P`".into());
        }
        (!clauses.is_empty()).then(|| clauses.join(", and "))
    }
}
