//! SQLite's clauses for columns, constraints and indexes.

use ddlplan_model::{
    Analysis, Expression, IndexKind, KeyDetail, Matching, Name, NotNull, OnConflict, QualifiedName,
};
use ddlplan_read::grammar::{
    ColumnDraft, ColumnHooks, ColumnSyntax, ConstraintBody, ConstraintDraft, ConstraintHeader,
    ConstraintHooks, ConstraintSyntax, Elements, IndexDraft, IndexHooks, IndexSyntax, KeyDraft, KeyList,
    KeyOrder, KeySource, Placement, ReferenceOptions, ReferencingColumns, constraint_attributes, direction,
    table_constraint,
};
use ddlplan_read::{Cursor, Result, Session, Snippet, Statement, Syntax, TokenKind, WrittenName};

use super::normalize_tokens;
use crate::sqlite::PLAIN;
use crate::sqlite::semantics::DATETIME_KEYWORDS;

pub struct Hooks<'h, 's>(pub &'h Session<'s>);

/// `CONSTRAINT name` with no constraint after it, which the engine accepts and ignores.
pub struct NameOnly;

impl IndexHooks for Hooks<'_, '_> {
    const INDEX_SYNTAX: IndexSyntax = IndexSyntax {
        constraint_order: KeyOrder::Direction,
        index_order: KeyOrder::Direction,
        key_list: KeyList::Required,
        predicate: Some("WHERE"),
    };

    /// An index or foreign key is in the same database as the table that it names.
    fn table_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        cursor.column_name()
    }

    fn key_value<'a>(&self, cursor: &mut Cursor<'a>, kind: IndexKind) -> Result<KeyDraft<'a>> {
        let source = if kind.is_constraint() {
            KeySource::Column(cursor.column_name()?)
        } else {
            KeySource::column_or_expression(
                self,
                cursor,
                &[",", ")", "ASC", "DESC", "COLLATE"],
                &["ASC", "DESC"],
            )?
        };
        Ok(KeyDraft::new(source, KeyDetail { collation: collation(cursor)?, ..KeyDetail::default() }))
    }

    fn key_suffix(
        &self,
        cursor: &mut Cursor<'_>,
        _: &mut KeyDraft<'_>,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        index.auto_increment = index.definition.kind.is_constraint() && cursor.eat("AUTOINCREMENT");
        Ok(())
    }
}

impl ConstraintHooks for Hooks<'_, '_> {
    type VendorConstraint<'a> = NameOnly;

    const CONSTRAINT_SYNTAX: ConstraintSyntax = ConstraintSyntax {
        starts: &["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"],
        table_keys: ConstraintSyntax::STANDARD_KEYS,
        column_keys: ConstraintSyntax::STANDARD_KEYS,
        reference_options: ReferenceOptions::AnyOrder,
    };

    fn vendor_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        _: Option<&WrittenName>,
    ) -> Result<Option<ConstraintBody<'a, NameOnly>>> {
        let is_name_only =
            header.name.is_some() && (cursor.at_end() || cursor.is_any(&[",", ")", "CONSTRAINT"]));
        Ok(is_name_only.then_some(ConstraintBody::Vendor(NameOnly)))
    }

    fn referencing_columns(
        &self,
        cursor: &mut Cursor<'_>,
        _: &mut ConstraintHeader,
    ) -> Result<ReferencingColumns> {
        cursor.list(foreign_key_column).map(ReferencingColumns::from)
    }

    fn referenced_columns(&self, cursor: &mut Cursor<'_>) -> Result<Vec<WrittenName>> {
        cursor.optional_list(foreign_key_column)
    }

    /// The engine accepts any name as the match type, and ignores it.
    fn match_type(&self, cursor: &mut Cursor<'_>) -> Result<Matching> {
        cursor.label().map(|_| Matching::Simple)
    }

    fn constraint_suffix<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        body: &mut ConstraintBody<'a, NameOnly>,
    ) -> Result<()> {
        match (body, header.placement) {
            (ConstraintBody::Index(index), Placement::Column) => {
                index.keys.iter_mut().for_each(|key| key.direction = direction(cursor));
                index.definition.on_conflict = on_conflict(cursor)?;
                index.auto_increment = cursor.eat("AUTOINCREMENT");
            }
            (ConstraintBody::Index(index), _) => index.definition.on_conflict = on_conflict(cursor)?,
            (ConstraintBody::Check(_), Placement::Table) => _ = on_conflict(cursor)?,
            (ConstraintBody::ForeignKey(reference), _) => {
                reference.key.deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
            }
            (ConstraintBody::Check(_) | ConstraintBody::Vendor(NameOnly), _) => {}
        }
        Ok(())
    }
}

impl ColumnHooks for Hooks<'_, '_> {
    type VendorColumn<'a> = ();

    const COLUMN_SYNTAX: ColumnSyntax =
        ColumnSyntax { generated: &["GENERATED ALWAYS AS", "AS"], ..ColumnSyntax::WITH_GENERATED };

    fn column_type<'a>(&self, cursor: &mut Cursor<'a>, name: &WrittenName) -> Result<ColumnDraft<'a>> {
        Ok(ColumnDraft::new(name, self.0.syntax.data_type(cursor, &self.0.scope(None))?, ()))
    }

    fn column_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        _: Option<&Name>,
        draft: &mut ColumnDraft<'a>,
        constraints: &mut Vec<ConstraintDraft<'a, NameOnly>>,
    ) -> Result<bool> {
        if cursor.eat("NULL") {
            // `NULL` has no effect, and does not undo a `NOT NULL`.
            on_conflict(cursor)?;
        } else if cursor.is("COLLATE") {
            draft.column.collation = collation(cursor)?.map(Box::new);
        } else if cursor.is_any(&["DEFERRABLE", "NOT DEFERRABLE"]) {
            // On its own, this applies to the table's latest foreign key.
            let deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
            let mut earlier = constraints.iter_mut().map(|constraint| &mut constraint.body);
            if let Some(ConstraintBody::ForeignKey(reference)) =
                earlier.rfind(|body| matches!(body, ConstraintBody::ForeignKey(_)))
            {
                reference.key.deferral = deferral;
            }
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn not_null_suffix(&self, cursor: &mut Cursor<'_>, not_null: &mut NotNull) -> Result<()> {
        *not_null = NotNull { on_conflict: on_conflict(cursor)?, ..NotNull::default() };
        Ok(())
    }

    fn default_value<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        _: Option<Name>,
        _: &mut ColumnDraft<'a>,
    ) -> Result<Snippet<'a>> {
        if cursor.is("(") {
            return cursor.parenthesized();
        }
        let start = cursor.mark();
        cursor.eat_any(&["+", "-"]);
        if matches!(cursor.kind_at(0), None | Some(TokenKind::Punctuation | TokenKind::Operator)) {
            return Err(cursor.expected("a value"));
        }
        cursor.advance();
        Ok(cursor.since(start))
    }

    /// The commas between table constraints are optional.
    fn vendor_element<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        elements: &mut Elements<'a, (), NameOnly>,
    ) -> Result<bool> {
        let start = cursor.mark();
        while self.starts_constraint(cursor) {
            elements.constraints.push(table_constraint(self, cursor)?);
        }
        Ok(cursor.mark() > start)
    }
}

/// Parses a column of a foreign key, whose collation and direction have no effect.
fn foreign_key_column(cursor: &mut Cursor<'_>) -> Result<WrittenName> {
    let name = cursor.column_name()?;
    collation(cursor)?;
    direction(cursor);
    Ok(name)
}

fn collation(cursor: &mut Cursor<'_>) -> Result<Option<QualifiedName>> {
    Ok(cursor
        .after("COLLATE", Cursor::label)?
        .map(|name| QualifiedName::bare(Name::new(name.to_ascii_uppercase()))))
}

fn on_conflict(cursor: &mut Cursor<'_>) -> Result<Option<OnConflict>> {
    cursor.after("ON CONFLICT", |cursor| {
        cursor.expect_choice(&OnConflict::ALL.map(|choice| (choice.keyword(), choice)))
    })
}

/// Returns the default that SQLite stores. An unquoted word is a string here, so it is case-sensitive.
pub fn stored_default(value: Snippet<'_>) -> Option<Expression> {
    let text = value.text.into_owned();
    let is_keyword = ["null", "true", "false"]
        .iter()
        .chain(&DATETIME_KEYWORDS)
        .any(|keyword| keyword.eq_ignore_ascii_case(&text));
    let is_word = !is_keyword && text.starts_with(char::is_alphabetic) && !text.contains(['(', '\'', ' ']);
    let normal = if is_word { format!("{text:?} ") } else { normalize_tokens(&text) };
    (!text.eq_ignore_ascii_case("null")).then(|| Analysis { text, normal, ..Analysis::default() }.into())
}

/// Returns whether a default can be written without parentheses.
pub fn is_literal(text: &str) -> bool {
    Statement::whole(text, PLAIN.lexicon()).is_some_and(|statement| {
        let mut cursor = Cursor::new(&statement, &*PLAIN);
        cursor.eat_any(&["+", "-"]);
        cursor.advance();
        cursor.at_end()
    })
}

pub fn is_constant(text: &str) -> bool {
    is_literal(text) && !DATETIME_KEYWORDS.iter().any(|clock| clock.eq_ignore_ascii_case(text))
}
