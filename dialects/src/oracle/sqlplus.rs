//! How SQL*Plus cuts a script.

use ddlplan_read::{Client, Extent, Lexer, Token};

use super::variables;
use crate::shared::scripts::{is_any, peek, rest_of_line, starts_line, until};
use crate::standard::blocks::Blocks;

/// Each with the fewest letters that it may be cut down to.
#[rustfmt::skip]
const COMMANDS: &[(&str, usize)] = &[
    ("ACCEPT", 3), ("BREAK", 3), ("BTITLE", 3), ("CLEAR", 2), ("COLUMN", 3), ("COMPUTE", 4), ("CONNECT", 4), ("DEFINE", 3),
    ("DESCRIBE", 4), ("DISCONNECT", 4), ("EXECUTE", 4), ("EXIT", 4), ("HOST", 2), ("PAUSE", 3), ("PRINT", 3), ("PROMPT", 3),
    ("QUIT", 4), ("REMARK", 3), ("SET", 3), ("SHOW", 3), ("SPOOL", 3), ("START", 3), ("TIMING", 4), ("TTITLE", 3),
    ("UNDEFINE", 5), ("VARIABLE", 3), ("WHENEVER", 8),
];

/// What can follow a subprogram inside a package, a type or a compound trigger.
#[rustfmt::skip]
const DECLARATIONS: &[&str] = &[
    "PROCEDURE", "FUNCTION", "BEGIN", "END", "CURSOR", "TYPE", "PRAGMA", "MEMBER", "STATIC", "CONSTRUCTOR", "MAP", "ORDER",
    "OVERRIDING", "FINAL", "BEFORE", "AFTER", "INSTEAD",
];

pub struct SqlPlus;

/// The full name of the command that `line` starts with.
pub fn command(line: &str) -> Option<&'static str> {
    let word = line.split(|character: char| !character.is_ascii_alphanumeric() && character != '_').next()?;
    let is_it = |(name, least): &&(&str, usize)| {
        word.len() >= *least && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    if line.starts_with('@') { Some("START") } else { COMMANDS.iter().find(is_it).map(|(name, _)| *name) }
}

pub fn runs_script(line: &str) -> bool {
    command(line) == Some("START")
}

/// SQL*Plus takes a type for a program, whether or not it has a body.
pub fn is_type(statement: &str) -> bool {
    let opening = statement.split_whitespace().skip(1);
    let mut rest = opening.skip_while(|word| {
        ["OR", "REPLACE", "EDITIONABLE", "NONEDITIONABLE"].iter().any(|own| own.eq_ignore_ascii_case(word))
    });
    statement.get(..6).is_some_and(|verb| verb.eq_ignore_ascii_case("CREATE"))
        && rest.next().is_some_and(|kind| kind.eq_ignore_ascii_case("TYPE"))
}

fn is_slash(token: Token, text: &str) -> bool {
    token.is(text, "/") && starts_line(token, text) && rest_of_line(token, text).is_empty()
}

impl Client for SqlPlus {
    /// A program ends at a `/`, or for scripts that lack it, at the `END` that nothing in a program can follow.
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let text = lexer.text();
        if let Some(first) = peek(lexer).filter(|first| command(&text[first.start..]).is_some()) {
            let mut line = lexer.take_line_of(first);
            // A hyphen carries a command on to the next line.
            while text[line.clone()].trim_end().ends_with(" -")
                && command(&text[line.clone()]) != Some("REMARK")
                && line.end < text.len()
            {
                line.end = lexer.take_line_of(Token { start: line.end + 1, ..first }).end;
            }
            return Extent::Command(line);
        }
        let (mut blocks, mut has_declarations) = (Blocks::default(), false);
        until(lexer, |token, text, lexer| {
            let is_external = blocks.ends_at(token, text);
            has_declarations |= is_any(token, text, &["IS", "AS", "DECLARE", "COMPOUND"]);
            let goes_on = || peek(lexer).is_some_and(|next| is_any(next, text, DECLARATIONS));
            let is_whole = !blocks.is_program() || !has_declarations || (blocks.has_closed && !goes_on());
            is_slash(token, text) || (is_external && is_whole)
        })
    }

    fn substitute(&self, script: &str) -> Option<String> {
        variables::substitute(script)
    }
}
