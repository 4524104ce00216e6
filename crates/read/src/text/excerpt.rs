//! A script with parts omitted, whose remaining lines keep their numbers.
//!
//! Each gap ends in a comment with the number of the next line, like C's `#line`. Padding with blank lines instead
//! would use memory in proportion to the omitted text.

use memchr::{memchr_iter, memmem};

/// The prefix of a line-number comment. Its control character distinguishes it from any comment that a person writes.
const LINE_MARK: &str = "-- \u{1}line ";

#[derive(Default)]
pub(super) struct Excerpt {
    bytes: Vec<u8>,
    lines_passed: usize,
    is_in_gap: bool,
}

impl Excerpt {
    pub fn keep(&mut self, bytes: &[u8]) {
        if self.is_in_gap && bytes.trim_ascii().is_empty() {
            return self.leave_out(bytes);
        }
        if std::mem::take(&mut self.is_in_gap) {
            self.bytes.extend(format!("{LINE_MARK}{}\n", self.lines_passed + 1).bytes());
        }
        self.bytes.extend_from_slice(bytes);
        self.lines_passed += memchr_iter(b'\n', bytes).count();
    }

    pub fn leave_out(&mut self, bytes: &[u8]) {
        self.is_in_gap = true;
        self.lines_passed += memchr_iter(b'\n', bytes).count();
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn is_blank_from(&self, offset: usize) -> bool {
        self.bytes[offset..].trim_ascii().is_empty()
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// The start offsets of a text's lines, and their original line numbers.
#[derive(Clone, Debug)]
pub(super) struct Lines {
    pub starts: Vec<usize>,
    /// The index and the number of each line that follows a gap.
    resumptions: Vec<(usize, usize)>,
}

impl Lines {
    pub fn of(text: &str) -> Self {
        let starts: Vec<_> =
            [0].into_iter().chain(memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1)).collect();
        let resumption = |mark: usize| {
            let number = text[mark + LINE_MARK.len()..].lines().next()?.parse().ok()?;
            Some((starts.partition_point(|start| *start <= mark), number))
        };
        let resumptions = memmem::find_iter(text.as_bytes(), LINE_MARK).filter_map(resumption).collect();
        Self { starts, resumptions }
    }

    pub fn number(&self, index: usize) -> usize {
        let earlier = &self.resumptions[..self.resumptions.partition_point(|(first, _)| *first <= index)];
        let (first, number) = earlier.last().copied().unwrap_or((0, 1));
        number.saturating_add(index - first)
    }
}
