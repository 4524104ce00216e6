//! Constraints, as written on a column or on the table.

use ddlplan_model::{
    Deferral, ForeignKey, FormerNames, IndexKind, Matching, Name, Origin, ReferentialAction, Validity,
};

use super::{IndexDraft, KeyDraft, index};
use crate::{Cursor, Result, Session, Snippet, WrittenName};

pub(crate) struct ConstraintDraft<'a> {
    pub name: Option<Name>,
    pub body: ConstraintBody<'a>,
    pub origin: Origin,
    pub former_names: FormerNames,
}

pub(crate) enum ConstraintBody<'a> {
    Check { condition: Snippet<'a>, inheritable: bool, validity: Validity },
    Key(Box<IndexDraft<'a>>),
    ExistingIndex { index: WrittenName, kind: IndexKind, deferral: Deferral },
    ForeignKey(Box<ReferenceDraft>),
    NotNull(WrittenName, Validity),
}

pub(crate) struct ReferenceDraft {
    pub columns: Vec<WrittenName>,
    pub table: WrittenName,
    pub referenced: Vec<WrittenName>,
    /// Complete but for the three fields above.
    pub options: ForeignKey,
}

#[derive(Default)]
pub struct ConstraintAttributes {
    pub deferral: Option<Deferral>,
    pub validity: Option<Validity>,
    pub no_inherit: bool,
}

pub(super) fn is_next(cursor: &Cursor<'_>) -> bool {
    cursor.is_any(&[
        "CONSTRAINT",
        "CHECK",
        "UNIQUE",
        "PRIMARY",
        "FOREIGN",
        "EXCLUDE (",
        "EXCLUDE USING",
        "NOT NULL",
    ])
}

pub(super) fn of_table<'a>(session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<ConstraintDraft<'a>> {
    let (start, origin) = (cursor.mark(), cursor.origin());
    let name = cursor.after("CONSTRAINT", Cursor::name)?;
    let body = if cursor.eat("CHECK") {
        check(cursor)?
    } else if cursor.eat("NOT NULL") {
        ConstraintBody::NotNull(
            cursor.column_name()?,
            if cursor.eat("NOT VALID") { Validity::NotValid } else { Validity::Valid },
        )
    } else if cursor.eat("FOREIGN KEY") {
        let (columns, temporal) = key_columns(cursor)?;
        cursor.expect("REFERENCES")?;
        let mut draft = reference(cursor, columns)?;
        draft.options.temporal = temporal;
        ConstraintBody::ForeignKey(draft)
    } else if cursor.eat("EXCLUDE") {
        exclusion(session, cursor)?
    } else {
        let kind = cursor.choose(KEY_KINDS).ok_or_else(|| cursor.expected("a constraint"))?;
        key_constraint(session, cursor, kind, None)?
    };
    Ok(ConstraintDraft { name, body, origin, former_names: cursor.element_hints(start) })
}

const KEY_KINDS: &[(&str, IndexKind)] =
    &[("PRIMARY KEY", IndexKind::PrimaryKey), ("UNIQUE", IndexKind::UniqueConstraint)];

pub(super) fn of_column<'a>(
    session: &Session<'_>,
    cursor: &mut Cursor<'a>,
    column: &WrittenName,
) -> Result<Option<ConstraintBody<'a>>> {
    if cursor.eat("CHECK") {
        check(cursor).map(Some)
    } else if cursor.eat("REFERENCES") {
        Ok(Some(ConstraintBody::ForeignKey(reference(cursor, vec![column.clone()])?)))
    } else {
        cursor.choose(KEY_KINDS).map(|kind| key_constraint(session, cursor, kind, Some(column))).transpose()
    }
}

fn check<'a>(cursor: &mut Cursor<'a>) -> Result<ConstraintBody<'a>> {
    let condition = cursor.parenthesized()?;
    let attributes = constraint_attributes(cursor);
    Ok(ConstraintBody::Check {
        condition,
        inheritable: !attributes.no_inherit,
        validity: attributes.validity.unwrap_or_default(),
    })
}

fn key_constraint<'a>(
    session: &Session<'_>,
    cursor: &mut Cursor<'a>,
    kind: IndexKind,
    column: Option<&WrittenName>,
) -> Result<ConstraintBody<'a>> {
    if column.is_none() && cursor.eat("USING INDEX") {
        let index = cursor.column_name()?;
        return Ok(ConstraintBody::ExistingIndex {
            index,
            kind,
            deferral: constraint_attributes(cursor).deferral.unwrap_or_default(),
        });
    }
    let mut draft = IndexDraft::new(kind);
    draft.definition.nulls_distinct = index::nulls_distinct(cursor).unwrap_or(true);
    draft.keys = match column {
        Some(column) => vec![KeyDraft::column(column.clone())],
        None => cursor.list(|cursor| {
            let name = cursor.column_name()?;
            draft.definition.temporal = cursor.eat("WITHOUT OVERLAPS");
            Ok(KeyDraft::column(name))
        })?,
    };
    finish_key(session, cursor, draft)
}

fn exclusion<'a>(session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<ConstraintBody<'a>> {
    let mut draft = IndexDraft::new(IndexKind::Exclusion);
    draft.definition.method = index::method(cursor)?;
    draft.keys = cursor.list(|cursor| {
        let mut key = index::key(cursor, session.names())?;
        cursor.expect("WITH")?;
        let operator: String = cursor.expression(&[])?.text.split_whitespace().collect();
        key.detail.get_or_insert_default().excludes_with = Some(Name::new(operator));
        Ok(key)
    })?;
    finish_key(session, cursor, draft)
}

fn finish_key<'a>(
    session: &Session<'_>,
    cursor: &mut Cursor<'a>,
    mut draft: IndexDraft<'a>,
) -> Result<ConstraintBody<'a>> {
    while session.syntax.index_clause(cursor, &mut draft)? {}
    if draft.definition.kind == IndexKind::Exclusion {
        draft.predicate = cursor.after("WHERE", Cursor::parenthesized)?;
    }
    draft.definition.deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
    Ok(ConstraintBody::Key(Box::new(draft)))
}

/// The columns of a foreign key, and whether the last is a period.
fn key_columns(cursor: &mut Cursor<'_>) -> Result<(Vec<WrittenName>, bool)> {
    let mut temporal = false;
    let columns = cursor.list(|cursor| {
        temporal = !cursor.is_any(&["PERIOD ,", "PERIOD )"]) && cursor.eat("PERIOD");
        cursor.column_name()
    })?;
    Ok((columns, temporal))
}

fn reference(cursor: &mut Cursor<'_>, columns: Vec<WrittenName>) -> Result<Box<ReferenceDraft>> {
    let table = cursor.written_name()?;
    let referenced = if cursor.is("(") { key_columns(cursor)?.0 } else { Vec::new() };
    let matching = cursor
        .choose(&[("MATCH FULL", Matching::Full), ("MATCH SIMPLE", Matching::Simple)])
        .unwrap_or_default();
    let mut on_delete = cursor.after("ON DELETE", referential_action)?;
    let on_update = cursor.after("ON UPDATE", referential_action)?;
    if on_delete.is_none() {
        on_delete = cursor.after("ON DELETE", referential_action)?;
    }
    let attributes = constraint_attributes(cursor);
    let options = ForeignKey {
        matching,
        on_update: on_update.unwrap_or_default(),
        on_delete: on_delete.unwrap_or_default(),
        deferral: attributes.deferral.unwrap_or_default(),
        validity: attributes.validity.unwrap_or_default(),
        ..ForeignKey::default()
    };
    Ok(Box::new(ReferenceDraft { columns, table, referenced, options }))
}

pub fn referential_action(cursor: &mut Cursor<'_>) -> Result<ReferentialAction> {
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

/// The words that may follow a constraint, in any order.
pub fn constraint_attributes(cursor: &mut Cursor<'_>) -> ConstraintAttributes {
    let mut attributes = ConstraintAttributes::default();
    loop {
        let deferral = &mut attributes.deferral;
        if cursor.eat("INITIALLY DEFERRED") {
            *deferral = Some(Deferral::InitiallyDeferred);
        } else if cursor.eat("DEFERRABLE") {
            *deferral = deferral
                .filter(|stated| *stated == Deferral::InitiallyDeferred)
                .or(Some(Deferral::InitiallyImmediate));
        } else if cursor.eat_any(&["NOT DEFERRABLE", "INITIALLY IMMEDIATE"]) {
            deferral.get_or_insert(Deferral::NotDeferrable);
        } else if cursor.eat("NOT ENFORCED") {
            attributes.validity = Some(Validity::NotEnforced);
        } else if let Some(validity) =
            cursor.choose(&[("NOT VALID", Validity::NotValid), ("ENFORCED", Validity::Valid)])
        {
            attributes.validity =
                attributes.validity.filter(|stated| *stated != Validity::Valid).or(Some(validity));
        } else if cursor.eat("NO INHERIT") {
            attributes.no_inherit = true;
        } else {
            return attributes;
        }
    }
}
