//! The encodings that can be made of one case.

use super::Layout;

/// The one kind of encoding whose lack of a solution is a proof: it admits every smallest model of
/// the case that has exactly this size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Complete {
    /// The index of a case of the analysis.
    pub case: usize,
    /// The number of states.
    pub size: usize,
    /// As [`Shape::detail`].
    pub detail: u8,
}

/// Any encoding. It may leave models out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The index of a case of the analysis.
    pub case: usize,
    /// The number of states, which is at least [`Layout::least_size`].
    pub size: usize,
    /// Which probabilities it admits.
    pub aim: Aim,
    /// Which graphs it admits.
    pub layout: Layout,
    /// How fine the ladders are, from 0 to [`Shape::FINEST`].
    pub detail: u8,
}

/// Which probabilities an encoding admits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aim {
    /// All, in smallest models of exactly this size.
    Exact,
    /// Those of one step must be justified on the ladders. Models may be smaller.
    StepsOnGrid,
    /// All must be.
    AllOnGrid,
}

impl Shape {
    /// The highest [`Shape::detail`].
    pub const FINEST: u8 = 3;
}

impl From<Complete> for Shape {
    fn from(Complete { case, size, detail }: Complete) -> Self {
        Self {
            case,
            size,
            aim: Aim::Exact,
            layout: Layout::Free,
            detail,
        }
    }
}
