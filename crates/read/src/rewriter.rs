//! Plug-in rewrites of the statements that a dialect reads and writes.

use ddlplan_model::DiagnosticExt;

use crate::{Cursor, ReadError, Result, Session, Splitter, Statement, Syntax};

/// Rewrites statements, which are passed and returned without their `;`. Returning `None` leaves one unchanged.
pub trait Rewriter: Send + Sync {
    /// Returns the statements that replace one that the base dialect has written.
    fn write(&self, statement: &str, syntax: &dyn Syntax) -> Option<Vec<String>>;

    /// Returns the text that the base dialect reads in place of a statement. It may be empty.
    fn read(&self, statement: &str, syntax: &dyn Syntax) -> Option<String>;
}

/// Returns `statement` rewritten for the base dialect, with its surrounding rename hints, or `None` if no plug-in
/// changes it.
pub(crate) fn rewritten(statement: &Statement<'_>, syntax: &dyn Syntax) -> Option<String> {
    let rewriters = Some(syntax.rewriters()).filter(|all| !all.is_empty())?;
    let (start, end) = (statement.tokens.first()?.start, statement.tokens.last()?.end);
    let read = |text: Option<String>, rewriter: &std::sync::Arc<dyn Rewriter>| {
        rewriter.read(text.as_deref().unwrap_or(&statement.text[start..end]), syntax).or(text)
    };
    let mut text = rewriters.iter().rev().fold(None, read)?;
    for comment in statement.hints.iter().map(|hint| hint.comment) {
        if comment.start < start {
            text = format!("{}\n{text}", comment.text(statement.text));
        } else if comment.start >= end {
            text = format!("{text} {}\n", comment.text(statement.text));
        }
    }
    Some(text)
}

/// Runs `text` in place of `written`. Errors are reported at the start of `written`.
pub(crate) fn run(session: &mut Session<'_>, text: &str, written: &Statement<'_>) -> Result<()> {
    let origin = Cursor::new(written, session.syntax).origin();
    let mut read = || {
        let mut statement = Splitter::new(text, origin.file, written.lexicon).all_as_one()?;
        statement.shift = origin.offset;
        if statement.hints.len() < written.hints.len() {
            let remedy = "put the hint beside a part that the plug-in's rewrite keeps";
            return Err(ReadError::new(origin, "the plug-in would lose a rename hint here", remedy));
        }
        session.run_alone(&statement, origin)
    };
    read().map_err(|error| error.map(|diagnostic| diagnostic.with_origin(origin)))
}

/// Returns the statements to emit after the plug-ins of `syntax` have rewritten `statement`.
pub fn apply_plugin_rewrites(statement: String, syntax: &dyn Syntax) -> Vec<String> {
    syntax.rewriters().iter().fold(vec![statement], |statements, rewriter| {
        let write = |usual: String| rewriter.write(&usual, syntax).unwrap_or_else(|| vec![usual]);
        statements.into_iter().flat_map(write).collect()
    })
}
