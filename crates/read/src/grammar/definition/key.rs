//! The key list of an index or a key constraint.

use ddlplan_model::{Direction, IndexKind, KeyDetail, Nulls};

use super::{IndexDraft, IndexHooks};
use crate::{Cursor, Result, Snippet, WrittenName};

/// One parsed key of an index.
pub struct KeyDraft<'a> {
    pub source: KeySource<'a>,
    pub direction: Direction,
    /// Where nulls sort, or `None` for the direction's default.
    pub nulls: Option<Nulls>,
    pub detail: Option<Box<KeyDetail>>,
}

pub enum KeySource<'a> {
    Column(WrittenName),
    Expression(Snippet<'a>),
}

/// What a key may say about its sort order.
#[derive(Clone, Copy)]
pub enum KeyOrder {
    Unordered,
    /// `ASC` or `DESC`.
    Direction,
    /// `ASC` or `DESC`, then `NULLS FIRST` or `NULLS LAST`. The field is the engine's default for an ascending key.
    DirectionAndNulls {
        ascending: Nulls,
    },
}

impl<'a> KeyDraft<'a> {
    /// Returns an ascending key. An empty `detail` is left out.
    pub fn new(source: KeySource<'a>, detail: KeyDetail) -> Self {
        let detail = (detail != KeyDetail::default()).then(|| Box::new(detail));
        Self { source, direction: Direction::Ascending, nulls: None, detail }
    }

    pub fn column(name: WrittenName) -> Self {
        Self { source: KeySource::Column(name), direction: Direction::Ascending, nulls: None, detail: None }
    }
}

impl<'a> KeySource<'a> {
    /// Parses a column name if one of `followers` comes right after it. Otherwise parses an expression up to one of
    /// `stops`.
    pub fn column_or_expression(
        hooks: &impl IndexHooks,
        cursor: &mut Cursor<'a>,
        followers: &[&str],
        stops: &[&str],
    ) -> Result<Self> {
        let start = cursor.mark();
        if let Some(column) = hooks.column_name(cursor).ok().filter(|_| cursor.is_any(followers)) {
            return Ok(Self::Column(column));
        }
        cursor.rewind(start);
        cursor.expression(stops).map(Self::Expression)
    }
}

/// Parses keys in parentheses into `index`.
pub fn key_list<'a>(
    hooks: &impl IndexHooks,
    cursor: &mut Cursor<'a>,
    index: &mut IndexDraft<'a>,
) -> Result<()> {
    index.keys = cursor.list(|cursor| {
        let mut key = key(hooks, cursor, index.definition.kind)?;
        hooks.key_suffix(cursor, &mut key, index)?;
        Ok(key)
    })?;
    Ok(())
}

/// Parses one key of an index of this kind, with its sort order.
#[inline]
pub fn key<'a, H: IndexHooks>(hooks: &H, cursor: &mut Cursor<'a>, kind: IndexKind) -> Result<KeyDraft<'a>> {
    let mut key = hooks.key_value(cursor, kind)?;
    let order = match kind {
        _ if cursor.is_any(&[",", ")"]) => KeyOrder::Unordered,
        IndexKind::PrimaryKey | IndexKind::UniqueConstraint => H::INDEX_SYNTAX.constraint_order,
        _ => H::INDEX_SYNTAX.index_order,
    };
    match order {
        KeyOrder::Unordered => {}
        KeyOrder::Direction => key.direction = direction(cursor),
        KeyOrder::DirectionAndNulls { ascending } => {
            key.direction = direction(cursor);
            let stated = cursor.choose(&[("NULLS FIRST", Nulls::First), ("NULLS LAST", Nulls::Last)]);
            key.nulls =
                stated.filter(|nulls| (*nulls == ascending) != (key.direction == Direction::Ascending));
        }
    }
    Ok(key)
}

/// Parses an optional `ASC` or `DESC`.
pub fn direction(cursor: &mut Cursor<'_>) -> Direction {
    let stated = cursor.choose(&[("ASC", Direction::Ascending), ("DESC", Direction::Descending)]);
    stated.unwrap_or(Direction::Ascending)
}
