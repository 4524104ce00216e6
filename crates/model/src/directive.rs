//! A comment that is addressed to ddlplan, with the code that it applies to.

use std::ops::Range;

use crate::Origin;

#[derive(Clone, Debug)]
pub struct Directive {
    pub origin: Origin,
    /// The rest of the comment's line, after the marker.
    pub text: String,
    /// The byte range of the code before the comment on its line or, if there is none, of the next line of code.
    pub line: Range<usize>,
    /// The words of `line`, unquoted and in lower case.
    pub line_words: Vec<String>,
    /// The opening words of the statement, which name its object, unquoted and in lower case.
    pub opening_words: Vec<String>,
    /// Whether the comment is above the statement, on its first line or after its end, rather than inside it.
    pub is_on_statement: bool,
}
