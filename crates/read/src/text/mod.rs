//! Decodes a script, splits it into statements, and tokenizes each.

mod blocks;
mod client;
mod cursor;
mod decode;
mod directives;
mod excerpt;
mod hints;
mod java_string;
mod lexer;
mod lexicon;
mod literal;
mod program_comments;
mod rows;
mod server_statements;
mod snippet;
mod split;
mod token;
mod values;

pub use client::{Client, Extent};
pub use cursor::Cursor;
pub use decode::{SourceFile, locate_in, location_in};
pub use directives::{directives, line_around};
pub(crate) use hints::Hint;
pub use java_string::java_string;
pub use lexer::{Lexer, Unclosed};
pub use lexicon::{CommandMark, ConditionalComments, Lexicon};
pub use program_comments::{directives_in_program, marked_comments};
pub use rows::without_rows;
pub use server_statements::{mentions, split_for_server};
pub use snippet::Snippet;
pub use split::{Splitter, Statement};
pub use token::{Token, TokenKind};
pub use values::WrittenName;
