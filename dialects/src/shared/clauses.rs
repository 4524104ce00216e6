//! Small pieces of grammar.

use ddlplan_model::Event;
use ddlplan_read::{Cursor, Result};

/// The string after `COMMENT`. An empty comment is none.
pub fn comment_text(cursor: &mut Cursor<'_>) -> Result<Option<Box<str>>> {
    Ok(Some(cursor.string()?.into_boxed_str()).filter(|text| !text.is_empty()))
}

/// What fires a trigger, where that is one change to a row.
pub fn row_event(cursor: &mut Cursor<'_>) -> Result<Event> {
    cursor.expect_choice(&[Event::Insert, Event::Update, Event::Delete].map(|event| (event.keyword(), event)))
}
