//! From bytes to the tokens of one statement at a time.

mod blocks;
mod client;
mod cursor;
mod decode;
mod excerpt;
mod hints;
mod java_string;
mod lexer;
mod lexicon;
mod literal;
mod program_comments;
mod remarks;
mod rows;
mod sendable;
mod snippet;
mod split;
mod token;
mod values;

pub use client::{Client, Extent};
pub use cursor::Cursor;
pub use decode::{SourceFile, locate_in, location_in};
pub(crate) use hints::Hint;
pub use java_string::java_string;
pub use lexer::{Lexer, Unclosed};
pub use lexicon::{CommandMark, ConditionalComments, Lexicon};
pub use program_comments::{marked_comments, remarks_in_program};
pub use remarks::{line_around, remarks};
pub use rows::without_rows;
pub use sendable::{mentions, sendables};
pub use snippet::Snippet;
pub use split::{Splitter, Statement};
pub use token::{Token, TokenKind};
pub use values::WrittenName;
