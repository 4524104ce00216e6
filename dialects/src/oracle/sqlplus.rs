//! Splits a script into statements, as SQL*Plus does.

use ddlplan_read::{Client, Extent, Lexer, Token};

use super::variables;
use crate::shared::scripts::{is_any, peek, rest_of_line, starts_line, until};
use crate::standard::blocks::Blocks;

/// The SQL*Plus commands, each with the length of its shortest abbreviation.
#[rustfmt::skip]
const COMMANDS: &[(&str, usize)] = &[
    ("ACCEPT", 3), ("BREAK", 3), ("BTITLE", 3), ("CLEAR", 2), ("COLUMN", 3), ("COMPUTE", 4), ("CONNECT", 4), ("DEFINE", 3),
    ("DESCRIBE", 4), ("DISCONNECT", 4), ("EXECUTE", 4), ("EXIT", 4), ("HOST", 2), ("PAUSE", 3), ("PRINT", 3), ("PROMPT", 3),
    ("QUIT", 4), ("REMARK", 3), ("SET", 3), ("SHOW", 3), ("SPOOL", 3), ("START", 3), ("TIMING", 4), ("TTITLE", 3),
    ("UNDEFINE", 5), ("VARIABLE", 3), ("WHENEVER", 8),
];

/// The keywords that can follow a subprogram inside a package, a type or a compound trigger.
#[rustfmt::skip]
const DECLARATIONS: &[&str] = &[
    "PROCEDURE", "FUNCTION", "BEGIN", "END", "CURSOR", "TYPE", "PRAGMA", "MEMBER", "STATIC", "CONSTRUCTOR", "MAP", "ORDER",
    "OVERRIDING", "FINAL", "BEFORE", "AFTER", "INSTEAD",
];

pub struct SqlPlus;

/// Returns the full name of the command that `line` starts with.
pub fn command(line: &str) -> Option<&'static str> {
    let word = line.split(|character: char| !character.is_ascii_alphanumeric() && character != '_').next()?;
    let is_abbreviation = |(name, min_length): &&(&str, usize)| {
        word.len() >= *min_length
            && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    if line.starts_with('@') {
        Some("START")
    } else {
        COMMANDS.iter().find(is_abbreviation).map(|(name, _)| *name)
    }
}

pub fn runs_script(line: &str) -> bool {
    command(line) == Some("START")
}

/// Returns whether `statement` creates a type. SQL*Plus treats that as PL/SQL, even without a body.
pub fn is_type(statement: &str) -> bool {
    let opening = statement.split_whitespace().skip(1);
    let mut rest = opening.skip_while(|word| {
        ["OR", "REPLACE", "EDITIONABLE", "NONEDITIONABLE"]
            .iter()
            .any(|modifier| modifier.eq_ignore_ascii_case(word))
    });
    statement.get(..6).is_some_and(|verb| verb.eq_ignore_ascii_case("CREATE"))
        && rest.next().is_some_and(|kind| kind.eq_ignore_ascii_case("TYPE"))
}

fn is_slash(token: Token, text: &str) -> bool {
    token.is(text, "/") && starts_line(token, text) && rest_of_line(token, text).is_empty()
}

impl Client for SqlPlus {
    /// Ends a PL/SQL unit at a `/`. If that is missing, it ends at an outermost `END` that no declaration follows.
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let text = lexer.text();
        if let Some(first) = peek(lexer).filter(|first| command(&text[first.start..]).is_some()) {
            let mut line = lexer.take_line_of(first);
            // A trailing hyphen continues a command on the next line.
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
            let continues = || peek(lexer).is_some_and(|next| is_any(next, text, DECLARATIONS));
            let is_whole = !blocks.is_program() || !has_declarations || (blocks.has_closed && !continues());
            is_slash(token, text) || (is_external && is_whole)
        })
    }

    fn substitute(&self, script: &str) -> Option<String> {
        variables::substitute(script)
    }
}
