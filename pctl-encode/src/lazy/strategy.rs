//! The ways to leave models out that are worth a try, because they make an encoding much easier.

use pctl_analysis::{Analysis, Technique, Work};

use super::layout::Numbering;
use super::{Aim, Layout, Shape};

/// Each layout, aim and detail, and how much its work weighs against its share.
const STRATEGIES: [(Layout, Aim, u8, Work); 16] = [
    (Layout::Built, Aim::Exact, 0, 1),
    (Layout::Row, Aim::AllOnGrid, 0, 4),
    (Layout::SpareReal, Aim::AllOnGrid, 0, 4),
    (Layout::SpareHidden, Aim::AllOnGrid, 0, 4),
    (Layout::Free, Aim::AllOnGrid, 0, 2),
    (Layout::SpareReal, Aim::StepsOnGrid, 1, 6),
    (Layout::SpareHidden, Aim::StepsOnGrid, 2, 4),
    (Layout::Free, Aim::AllOnGrid, 2, 2),
    (Layout::SpareReal, Aim::AllOnGrid, 2, 6),
    (Layout::Free, Aim::AllOnGrid, 1, 4),
    (Layout::Free, Aim::StepsOnGrid, 1, 4),
    (Layout::Free, Aim::AllOnGrid, 3, 6),
    (Layout::Built, Aim::Exact, 2, 8),
    (Layout::SpareHidden, Aim::AllOnGrid, 3, 6),
    (Layout::Ring, Aim::AllOnGrid, 0, 5),
    (Layout::Sparse, Aim::AllOnGrid, 0, 5),
];

/// One such way, for one case.
pub struct Strategy {
    /// Its encoding at the least size that it fits.
    pub shape: Shape,
    /// The higher, the smaller its share of the work.
    pub weight: Work,
}

impl Strategy {
    /// Those that suit the formula and are not switched off.
    pub fn all(analysis: &Analysis) -> impl Iterator<Item = Self> {
        // With no threshold but 0 and 1, the details are all alike.
        let useful = STRATEGIES.iter().filter(|&&(layout, _, detail, _)| {
            (detail == 0 || analysis.problem.is_quantitative)
                && analysis.problem.uses(match layout {
                    Layout::Free => Technique::Grids,
                    _ => Technique::Layouts,
                })
        });
        useful.flat_map(move |&(layout, aim, detail, weight)| {
            (0..analysis.cases().len()).filter_map(move |case| {
                let size = layout.least_size(&analysis.cases()[case])?;
                let shape = Shape {
                    case,
                    size,
                    aim,
                    layout,
                    detail,
                };
                Some(Self { shape, weight })
            })
        })
    }

    /// A guess at the clauses of its encoding: each path is read in each state, and along each edge
    /// that is left to choose.
    pub fn expected_clauses(&self, size: usize, analysis: &Analysis) -> usize {
        let case = &analysis.cases()[self.shape.case];
        let edges = Numbering::new(case, self.shape.layout, size).open_edges(case);
        (size + edges) * analysis.problem.path_count() / 2
    }

    /// The lemmas that a model takes. The values of ready-made tosses are on no ladder.
    pub fn expected_lemmas(&self, size: usize) -> usize {
        usize::from(self.shape.layout == Layout::Built) * 4 * size
    }
}
