//! Line numbers for many places in one text.

#[derive(Debug, Clone)]
pub(crate) struct Lines {
    /// The byte at which each line but the last ends.
    ends: Vec<u32>,
    length: u32,
}

impl Lines {
    pub fn of(text: &str) -> Self {
        Self {
            ends: text.match_indices('\n').map(|(at, _)| at as u32).collect(),
            length: text.len() as u32,
        }
    }

    /// The line of a byte, counted from 1, unless it lies past the end of the text.
    pub fn containing(&self, byte: u32) -> Option<usize> {
        (byte <= self.length).then(|| self.ends.partition_point(|end| *end < byte) + 1)
    }
}
