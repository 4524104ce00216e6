//! Splits a script into the statements that its client would send to the server.

use ddlplan_model::{SessionValue, StatementExt};
use ddlplan_text::TextErrorKind;

use crate::{Cursor, Result, SourceFile, Splitter, Statement, Syntax, TokenKind};

/// Splits a script into the statements that a driver would send, each without its delimiter and with its effects.
///
/// Fails for a command that only the engine's own client can run.
pub fn split_for_server(file: &SourceFile, syntax: &dyn Syntax) -> Result<Vec<ddlplan_model::Statement>> {
    let mut temporary_tables = Vec::new();
    let (mut splitter, mut all) = (Splitter::new(&file.text, 0, syntax.lexicon()), Vec::new());
    while let Some(statement) = match syntax.client() {
        Some(client) => splitter.next_statement_of(client)?,
        None => splitter.next_statement()?,
    } {
        let cursor = Cursor::new(&statement, syntax);
        let (origin, text) = (cursor.origin(), with_its_comment_marks(&statement));
        if cursor.kind_at(0) == Some(TokenKind::ClientCommand) {
            return Err(cursor.error("only the engine's own client can run this", "remove it"));
        } else if cursor.is("COPY") && cursor.contains("FROM STDIN") {
            return Err(cursor.error("only the engine's own client can run this", "use INSERT"));
        } else if file.first_undecodable(text).is_some() {
            return Err(
                cursor.error(TextErrorKind::InvalidBytes.message(), TextErrorKind::InvalidBytes.remedy())
            );
        }
        let mut effects = syntax.effects(cursor);
        for table in &temporary_tables {
            if let SessionValue::TemporaryTable(name) = table
                && !effects.sets.contains(table)
                && mentions(text, name)
            {
                effects.reads.push(table.clone());
            }
        }
        let created = effects.sets.iter().filter(|value| matches!(value, SessionValue::TemporaryTable(_)));
        temporary_tables.extend(created.cloned());
        all.push(ddlplan_model::Statement::new(text, effects).with_origin(origin));
    }
    Ok(all)
}

/// Returns whether `name` is a whole word of `sql`, in any case. Strings and bodies count, since they may hold SQL.
pub fn mentions(sql: &str, name: &str) -> bool {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let (sql, name) = (sql.to_lowercase(), name.to_lowercase());
    sql.match_indices(&name).any(|(start, _)| {
        !sql[..start].ends_with(is_in_word) && !sql[start + name.len()..].starts_with(is_in_word)
    })
}

/// Returns the statement's text with the markers of any conditional comment around it, as in `/*!50003 SET a = 1 */`.
fn with_its_comment_marks<'t>(statement: &Statement<'t>) -> &'t str {
    let (Some(first), Some(last)) = (statement.tokens.first(), statement.tokens.last()) else { return "" };
    let (text, after) = (statement.text, statement.text[last.end..].trim_start());
    let before = text[..first.start].trim_end().trim_end_matches(|c: char| c.is_ascii_digit());
    let has_marks = statement.lexicon.conditional_comments.is_some();
    let opened = ["/*!", "/*M!"].iter().find_map(|mark| before.strip_suffix(mark)).filter(|_| has_marks);
    let closed = after.strip_prefix("*/").filter(|_| has_marks);
    &text[opened.map_or(first.start, str::len)..closed.map_or(last.end, |rest| text.len() - rest.len())]
}
