//! A comment that is addressed to ddlplan, with the code that it stands beside.

use std::ops::Range;

use crate::Origin;

#[derive(Clone, Debug)]
pub struct Directive {
    pub origin: Origin,
    /// The rest of its line, after the marker.
    pub text: String,
    /// The code before it on its line, or else the next line of code.
    pub line: Range<usize>,
    /// The words on that line, unquoted and in lower case.
    pub line_words: Vec<String>,
    /// The same for the opening of that line's statement, which names what the statement is about.
    pub opening_words: Vec<String>,
    /// Whether it stands above the statement, on its first line or after its end, rather than within it.
    pub is_on_statement: bool,
}
