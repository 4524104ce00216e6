//! Small pieces of grammar.

use ddlplan_model::Event;
use ddlplan_read::{Cursor, Result};

/// Parses the string after `COMMENT`. Returns `None` if it is empty.
pub fn comment_text(cursor: &mut Cursor<'_>) -> Result<Option<Box<str>>> {
    Ok(Some(cursor.string()?.into_boxed_str()).filter(|text| !text.is_empty()))
}

/// Parses a trigger event: `INSERT`, `UPDATE` or `DELETE`.
pub fn row_event(cursor: &mut Cursor<'_>) -> Result<Event> {
    cursor.expect_choice(&[Event::Insert, Event::Update, Event::Delete].map(|event| (event.keyword(), event)))
}
