//! Finds where a statement ends, in scripts whose procedural blocks contain semicolons.

use ddlplan_read::{Client, Extent, Lexer, Token, TokenKind};

use crate::shared::scripts::{is_any, until};

const PROGRAMS: &[&str] = &["TRIGGER", "PROCEDURE", "FUNCTION", "PACKAGE", "BODY", "MODULE"];
const OTHERS: &[&str] = &["TABLE", "VIEW", "INDEX", "SEQUENCE", "SCHEMA", "SYNONYM", "("];
/// The control statements. Each ends in `END` and its keyword, as in `END IF`, and does not count as a block.
const CONTROL: &[&str] = &["IF", "LOOP", "WHILE", "REPEAT", "FOR"];

/// A client for which a `;` ends a statement unless it is inside a block.
pub struct Semicolons;

impl Client for Semicolons {
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let mut blocks = Blocks::default();
        until(lexer, |token, text, _| blocks.ends_at(token, text))
    }
}

/// Returns whether `statement` is procedural code, for which a client needs a special terminator.
pub fn is_program(statement: &str) -> bool {
    let mut blocks = Blocks::default();
    let tokens = Lexer::new(statement, ddlplan_read::Lexicon::default()).map_while(Result::ok);
    for token in tokens.filter(|token| token.kind != TokenKind::Comment).take(8) {
        blocks.ends_at(token, statement);
    }
    blocks.is_program()
}

/// Returns `statement` without its final `;`, if it is procedural code that contains other semicolons.
pub fn compound_body(statement: &str) -> Option<&str> {
    statement.strip_suffix(';').filter(|body| is_program(body) && body.contains(';'))
}

/// Tracks the block nesting of one statement, token by token.
#[derive(Default)]
pub struct Blocks {
    kind: Opening,
    depth: usize,
    /// Whether an `END` has closed the outermost block.
    pub has_closed: bool,
    previous: Option<Token>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Opening {
    #[default]
    Unseen,
    Create,
    Program,
    Other,
}

impl Blocks {
    pub fn is_program(&self) -> bool {
        self.kind == Opening::Program
    }

    /// Updates the nesting for `token`, and returns whether it is a `;` outside all blocks.
    pub fn ends_at(&mut self, token: Token, text: &str) -> bool {
        let is = |words: &[&str]| is_any(token, text, words);
        let previous = self.previous.replace(token);
        let follows = |words: &[&str]| previous.is_some_and(|previous| is_any(previous, text, words));
        self.kind = match self.kind {
            Opening::Unseen if is(&["CREATE", "ALTER"]) => Opening::Create,
            Opening::Unseen if is(&["BEGIN", "DECLARE"]) => Opening::Program,
            Opening::Unseen => Opening::Other,
            Opening::Create if is(PROGRAMS) => Opening::Program,
            Opening::Create if is(OTHERS) => Opening::Other,
            same => same,
        };
        if self.is_program() && !follows(&["."]) {
            // In `END IF`, the `END` did not close a block, so the `IF` restores the depth.
            if is(&["BEGIN"]) || is(if follows(&["END"]) { CONTROL } else { &["CASE"] }) {
                (self.depth, self.has_closed) = (self.depth + 1, false);
            } else if is(&["END"]) || (follows(&["BEGIN"]) && is(&[";", "TRANSACTION", "WORK"])) {
                self.depth = self.depth.saturating_sub(1);
                self.has_closed = self.depth == 0;
            }
        }
        self.depth == 0 && is(&[";"])
    }
}
