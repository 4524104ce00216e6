//! Scripts for a client that has rules of its own for where a statement ends.

use std::ops::Range;

use crate::Lexer;

pub trait Client: Sync {
    /// Takes `lexer` past the next statement or command and whatever ends it. At a quote that is
    /// never closed, the statement goes on to the end of the script.
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent;

    /// Whether an extent may hold any number of statements, and so be of any size.
    fn sends_batches(&self) -> bool {
        false
    }

    /// The script with the client's variables and escapes filled in. `None` if it has none.
    fn substitute(&self, _script: &str) -> Option<String> {
        None
    }
}

pub enum Extent {
    /// Up to this offset, with the comments before it. It may be empty.
    Sql(usize),
    Command(Range<usize>),
}
