//! Distinguishes a `;` in the body of a trigger, routine, event or `BEGIN NOT ATOMIC` block from the `;` that ends the
//! statement.
//!
//! `BEGIN` and `END` are not reserved, so they count only where a statement of the body can start.

use crate::{Token, TokenKind};

const PROGRAMS: [&str; 4] = ["TRIGGER", "PROCEDURE", "FUNCTION", "EVENT"];
const OTHERS: [&str; 5] = ["TABLE", "VIEW", "INDEX", "SEQUENCE", "DATABASE"];
/// The statements that end in `END` and their own keyword.
const CONTROL: [&str; 6] = ["IF", "CASE", "LOOP", "WHILE", "REPEAT", "FOR"];
const BEFORE_NAME: [&str; 16] = [
    ".", ",", "(", "SET", "SELECT", "AS", "BY", "WHERE", "AND", "OR", "OF", "ON", "INTO", "FROM", "WHEN",
    "DECLARE",
];

/// Tracks the block nesting depth at the end of the tokens read so far.
#[derive(Default)]
pub(super) struct Blocks {
    depth: usize,
    /// The number of open control statements outside any `BEGIN` block.
    top_level_controls: usize,
    has_closed_block: bool,
    examined: usize,
}

impl Blocks {
    /// Returns whether a `;` after `tokens` is still inside a stored program. With a custom delimiter, a `;` ends the
    /// program only after its outermost block has closed.
    pub fn is_inside_program(&mut self, text: &str, tokens: &[Token], has_custom_delimiter: bool) -> bool {
        if !is_program(text, tokens) {
            return false;
        }
        let is = |position: Option<usize>, words: &[&str]| {
            position
                .and_then(|position| tokens.get(position))
                .is_some_and(|token| words.iter().any(|word| token.is(text, word)))
        };
        for position in self.examined..tokens.len() {
            let (this, previous, next) = (Some(position), position.checked_sub(1), Some(position + 1));
            let is_operator = |at: Option<usize>| {
                at.and_then(|at| tokens.get(at)).is_some_and(|token| token.kind == TokenKind::Operator)
            };
            if is(this, &["BEGIN"]) {
                let is_name = is(previous, &BEFORE_NAME)
                    || is_operator(previous)
                    || is_operator(next)
                    || is(next, &[",", ")", "."]);
                self.depth += usize::from(!is_name && position + 1 < tokens.len());
            } else if is(this, &["END"])
                && is(next, &CONTROL)
                && (is(previous, &[";"]) || is(next, &["REPEAT"]))
            {
                self.top_level_controls =
                    self.top_level_controls.saturating_sub(usize::from(self.depth == 0));
            } else if is(this, &["END"]) && is(previous, &[";", "BEGIN"]) {
                self.depth = self.depth.saturating_sub(1);
                self.has_closed_block = true;
            } else if self.depth == 0 && is(this, &CONTROL[..5]) {
                let after_branch =
                    self.top_level_controls > 0 && is(previous, &["THEN", "ELSE"]) && !is(next, &["("]);
                self.top_level_controls +=
                    usize::from(after_branch || is(previous, &["ROW", "DO", ";", ":"]));
            }
        }
        self.examined = tokens.len();
        self.depth > 0 || self.top_level_controls > 0 || (has_custom_delimiter && !self.has_closed_block)
    }
}

fn is_program(text: &str, tokens: &[Token]) -> bool {
    let is_any = |token: &Token, words: &[&str]| words.iter().any(|word| token.is(text, word));
    if matches!(tokens, [begin, not, ..] if begin.is(text, "BEGIN") && not.is(text, "NOT")) {
        return true;
    }
    tokens.first().is_some_and(|first| is_any(first, &["CREATE", "ALTER"]))
        && tokens
            .iter()
            .take(20)
            .find(|token| is_any(token, &PROGRAMS) || is_any(token, &OTHERS))
            .is_some_and(|kind| is_any(kind, &PROGRAMS))
}
