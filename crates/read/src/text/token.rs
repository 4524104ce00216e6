//! A token, which is a kind and a place in the text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    QuotedName,
    /// A string literal in any kind of quotes, with its prefix.
    String,
    Number,
    /// `$1`.
    Parameter,
    Operator,
    /// `::`, `:=`, or any other single character.
    Punctuation,
    Comment,
    ClientCommand,
    /// A statement delimiter that the script has set in place of `;`.
    Delimiter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    #[inline]
    pub fn text(self, source: &str) -> &str {
        &source[self.start..self.end]
    }

    /// Returns whether this is the keyword or symbol `expected`, in any case.
    #[inline]
    pub fn is(self, source: &str, expected: &str) -> bool {
        self.end - self.start == expected.len()
            && is_same_word(&source.as_bytes()[self.start..self.end], expected.as_bytes())
    }
}

/// Compares two words of equal length, ignoring case. It tries exact equality first, which is faster and usually
/// enough.
#[inline]
pub(super) fn is_same_word(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b || a.eq_ignore_ascii_case(b))
}
