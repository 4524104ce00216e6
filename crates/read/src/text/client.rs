//! Scripts for a client that has rules of its own for where a statement ends.

use std::ops::Range;

use crate::Lexer;

pub trait Client: Sync {
    /// Advances `lexer` past the next statement or command and its terminator. After an unclosed quote, the statement
    /// extends to the end of the script.
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent;

    /// Returns whether an extent may hold any number of statements, and so be of any size.
    fn sends_batches(&self) -> bool {
        false
    }

    /// Returns the script with the client's variables and escapes substituted, or `None` if it has none.
    fn substitute(&self, _script: &str) -> Option<String> {
        None
    }
}

pub enum Extent {
    /// SQL that ends at this offset, including the comments before it. It may be empty.
    Sql(usize),
    Command(Range<usize>),
}
