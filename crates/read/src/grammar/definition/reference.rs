//! The `REFERENCES` clause of a foreign key.

use ddlplan_model::{ForeignKey, Name, QualifiedName, ReferentialAction};

use super::ConstraintHooks;
use crate::{Cursor, Result, WrittenName};

/// A parsed foreign key.
pub struct ReferenceDraft {
    pub columns: Vec<WrittenName>,
    /// The name for the index that the engine creates on `columns`.
    pub index_name: Option<Name>,
    pub table: WrittenName,
    /// The columns of `table`. It is empty if the statement lists none.
    pub referenced: Vec<WrittenName>,
    /// The options of the key. Its table and both of its column lists are still empty.
    pub key: ForeignKey,
}

/// What a foreign key states before `REFERENCES`.
#[derive(Default)]
pub struct ReferencingColumns {
    pub names: Vec<WrittenName>,
    /// Whether the last column is a period.
    pub temporal: bool,
    pub index_name: Option<Name>,
}

/// How a dialect accepts `MATCH`, `ON DELETE` and `ON UPDATE`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReferenceOptions {
    Unsupported,
    /// Each may appear once, and `MATCH` comes first.
    Once,
    /// `MATCH` comes first. An action may be repeated, and the last one counts.
    RepeatedActions,
    /// Each may be repeated, in any order.
    AnyOrder,
}

impl From<Vec<WrittenName>> for ReferencingColumns {
    fn from(names: Vec<WrittenName>) -> Self {
        Self { names, ..Self::default() }
    }
}

impl ReferenceDraft {
    /// Returns the foreign key, given its resolved columns and table. The referenced columns stay as written.
    pub fn into_key(self, columns: Vec<Name>, table: QualifiedName) -> ForeignKey {
        let referenced = self.referenced.iter().map(|column| column.name.clone()).collect();
        ForeignKey { columns, table, referenced, ..self.key }
    }
}

/// Parses `REFERENCES table (columns)` with its match type and referential actions.
pub fn references<H: ConstraintHooks>(
    hooks: &H,
    cursor: &mut Cursor<'_>,
    ReferencingColumns { names, temporal, index_name }: ReferencingColumns,
) -> Result<Box<ReferenceDraft>> {
    cursor.expect("REFERENCES")?;
    let (table, referenced) = (hooks.table_name(cursor)?, hooks.referenced_columns(cursor)?);
    let (options, options_start) = (H::CONSTRAINT_SYNTAX.reference_options, cursor.mark());
    let allows_match = |cursor: &Cursor<'_>| match options {
        ReferenceOptions::Unsupported => false,
        ReferenceOptions::Once | ReferenceOptions::RepeatedActions => cursor.mark() == options_start,
        ReferenceOptions::AnyOrder => true,
    };
    let allows_action = |earlier: &Option<ReferentialAction>| match options {
        ReferenceOptions::Unsupported => false,
        ReferenceOptions::Once => earlier.is_none(),
        ReferenceOptions::RepeatedActions | ReferenceOptions::AnyOrder => true,
    };
    let (mut key, mut on_delete, mut on_update) =
        (ForeignKey { temporal, ..ForeignKey::default() }, None, None);
    loop {
        if allows_match(cursor) && cursor.eat("MATCH") {
            key.matching = hooks.match_type(cursor)?;
        } else if allows_action(&on_delete) && cursor.eat("ON DELETE") {
            on_delete = Some(referential_action(cursor)?);
        } else if allows_action(&on_update) && cursor.eat("ON UPDATE") {
            on_update = Some(referential_action(cursor)?);
        } else {
            break;
        }
    }
    (key.on_delete, key.on_update) = (hooks.stored_action(on_delete), hooks.stored_action(on_update));
    Ok(Box::new(ReferenceDraft { columns: names, index_name, table, referenced, key }))
}

fn referential_action(cursor: &mut Cursor<'_>) -> Result<ReferentialAction> {
    let mut action = cursor.expect_choice(&[
        ("NO ACTION", ReferentialAction::NoAction),
        ("RESTRICT", ReferentialAction::Restrict),
        ("CASCADE", ReferentialAction::Cascade),
        ("SET NULL", ReferentialAction::SetNull(Vec::new())),
        ("SET DEFAULT", ReferentialAction::SetDefault(Vec::new())),
    ])?;
    if let ReferentialAction::SetNull(columns) | ReferentialAction::SetDefault(columns) = &mut action {
        *columns = cursor.optional_list(Cursor::name)?;
    }
    Ok(action)
}
