//! Makes Liquibase split a script where its statements end.
//!
//! Liquibase uses one lexer for all engines. If that misses the end of a statement, SQLite's driver runs only the
//! first of the statements that it receives, and reports success.

use ddlplan_model::{Diagnostic, Instruction, Statement};

use crate::Engine;
use crate::script::{body, for_driver, lines, text_of};

#[derive(Clone, Copy)]
pub enum Splitting {
    AtSemicolons,
    /// Statements end at lines that hold only `/`.
    AtSlashes,
    /// Statements end at lines that hold only `/`, and lose their `;` unless it is part of a block.
    AtSlashesWithoutSemicolons,
    /// The script is not split. PostgreSQL's driver takes a whole script, unless it has a `BEGIN ATOMIC` body.
    LeftToDriver,
}

impl Splitting {
    /// Chooses one method for both directions, since Liquibase also reads `rollbackEndDelimiter` as `endDelimiter`.
    pub fn of(directions: [&[Instruction]; 2], engine: &Engine) -> Result<Self, Diagnostic> {
        let statements = directions.into_iter().flatten().filter_map(|entry| match entry {
            Instruction::Statement(statement) => Some(statement),
            _ => None,
        });
        let bodies = || statements.clone().map(|statement| body(statement).to_ascii_lowercase());
        if *engine == Engine::Postgres && !bodies().any(|body| has_atomic_block(&body)) {
            return Ok(Self::LeftToDriver);
        }
        statements.clone().try_for_each(expect_clear_end)?;
        if engine.terminator().is_some() {
            return Ok(Self::AtSlashesWithoutSemicolons);
        }
        let holds_delimiter =
            |body: String| body.contains(';') || body.lines().any(|line| line.trim() == "go");
        Ok(if bodies().any(holds_delimiter) { Self::AtSlashes } else { Self::AtSemicolons })
    }

    pub fn attributes(self) -> &'static str {
        match self {
            Self::AtSemicolons => "",
            Self::AtSlashes | Self::AtSlashesWithoutSemicolons => " endDelimiter:/ rollbackEndDelimiter:/",
            Self::LeftToDriver => " splitStatements:false rollbackSplitStatements:false",
        }
    }

    pub fn lines(self, entries: &[Instruction]) -> String {
        lines(entries, |entry| {
            // Liquibase would take BEGIN alone for the start of a block.
            let text =
                if *entry == Instruction::Begin { "BEGIN TRANSACTION;".into() } else { text_of(entry) };
            match (self, entry) {
                (Self::AtSlashesWithoutSemicolons, Instruction::Statement(statement)) => {
                    format!("{}\n/", for_driver(statement)).into()
                }
                (
                    Self::AtSlashes | Self::AtSlashesWithoutSemicolons,
                    Instruction::Begin | Instruction::Commit | Instruction::Statement(_),
                ) => format!("{text}\n/").into(),
                _ => text,
            }
        })
    }
}

fn has_atomic_block(lowercase: &str) -> bool {
    let words = || lowercase.split_whitespace();
    words().zip(words().skip(1)).any(|pair| pair == ("begin", "atomic"))
}

fn expect_clear_end(statement: &Statement) -> Result<(), Diagnostic> {
    let (cause, remedy) = match code_of(statement.sql()) {
        None => (
            "it would find a quote or comment there that is not closed",
            "avoid a `\\` just before a closing quote, and quotes or `--` within a name",
        ),
        Some(code) if leaves_block_open(&code) => {
            ("it would find a BEGIN with no END", "give what is called `begin` another name")
        }
        Some(code) if code.lines().any(|line| line.trim_start().starts_with('/')) => {
            ("a line of it starts with `/`", "move that `/` to the end of the line above")
        }
        Some(_) => return Ok(()),
    };
    let start = statement.sql().lines().next().unwrap_or_default();
    Err(Diagnostic::new(
        format!("Liquibase would miss the end of this statement, as {cause}:\n    {start}"),
        remedy,
    ))
}

/// Returns `sql` without what Liquibase takes for strings and comments, or `None` if one of those is not closed.
fn code_of(sql: &str) -> Option<String> {
    let (mut code, mut rest) = (String::new(), sql);
    while let Some(first) = rest.chars().next() {
        let (kept, after) = match first {
            '\'' | '"' => ('?', after_quote(&rest[1..], first)?),
            '-' if rest.starts_with("--") => ('\n', rest.split_once('\n')?.1),
            '/' if rest.starts_with("/*") => ('?', rest[2..].split_once("*/")?.1),
            _ => (first, &rest[first.len_utf8()..]),
        };
        code.push(kept);
        rest = after;
    }
    Some(code)
}

/// Returns the text after the closing `quote`. A quote after a `\` is escaped.
pub fn after_quote(text: &str, quote: char) -> Option<&str> {
    let mut characters = text.chars();
    loop {
        match characters.next()? {
            '\\' => characters.next()?,
            character if character == quote => return Some(characters.as_str()),
            character => character,
        };
    }
}

fn leaves_block_open(code: &str) -> bool {
    let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
    let depth = words.fold(0_usize, |depth, word| match &*word.to_ascii_lowercase() {
        "begin" => depth + 1,
        "end" => depth.saturating_sub(1),
        _ => depth,
    });
    depth > 0
}
