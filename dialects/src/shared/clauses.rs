//! Small pieces of grammar.

use ddlplan_model::{Direction, Event, IndexKind};
use ddlplan_read::{Cursor, Result};

pub const KEY_KINDS: [(&str, IndexKind); 2] =
    [("PRIMARY KEY", IndexKind::PrimaryKey), ("UNIQUE", IndexKind::UniqueConstraint)];

/// An optional `ASC` or `DESC`.
pub fn direction(cursor: &mut Cursor<'_>) -> Direction {
    let stated = cursor.choose(&[("ASC", Direction::Ascending), ("DESC", Direction::Descending)]);
    stated.unwrap_or(Direction::Ascending)
}

/// The string after `COMMENT`. An empty comment is none.
pub fn comment_text(cursor: &mut Cursor<'_>) -> Result<Option<Box<str>>> {
    Ok(Some(cursor.string()?.into_boxed_str()).filter(|text| !text.is_empty()))
}

/// What fires a trigger, where that is one change to a row.
pub fn row_event(cursor: &mut Cursor<'_>) -> Result<Event> {
    cursor.expect_choice(&[Event::Insert, Event::Update, Event::Delete].map(|event| (event.keyword(), event)))
}
