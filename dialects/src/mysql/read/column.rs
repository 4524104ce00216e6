//! The definition of a column.

use ddlplan_model::{
    Column, ColumnTraits, DataType, Expression, Generated, GeneratedStorage, Incidental, IndexKind, Meta,
    Name, NotNull, Origin, QualifiedName, Relation, Usage, Versioning,
};
use ddlplan_read::{Cursor, Result, Session, Snippet, WrittenName};

use super::constant::Literal;
use super::constraint::{Addition, Body};
use super::data_type::{Shorthand, TypeDraft};
use super::default::{self, Value};
use super::options::option_value;
use crate::mysql::{Feature, MySql, types};
use crate::shared::clauses::comment_text;

/// A column that waits for its table's collation and other columns.
pub struct ColumnDraft<'a> {
    pub name: WrittenName,
    data_type: TypeDraft,
    /// `None` unless the definition says.
    nullable: Option<bool>,
    default: Option<Value<'a>>,
    on_update: Option<Value<'a>>,
    generated: Option<(Snippet<'a>, GeneratedStorage)>,
    check: Option<Snippet<'a>>,
    traits: ColumnTraits,
    /// Whether it says `WITH SYSTEM VERSIONING`, which leaves out the columns that do not.
    pub opts_into_history: bool,
    meta: Meta,
}

const STORAGES: [(&str, GeneratedStorage); 3] = [
    ("VIRTUAL", GeneratedStorage::Virtual),
    ("STORED", GeneratedStorage::Stored),
    ("PERSISTENT", GeneratedStorage::Stored),
];
const OPTIONS: [&str; 5] =
    ["COLUMN_FORMAT", "STORAGE", "SRID", "ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE"];

impl MySql {
    /// Parses a column. Its keys and checks go to `additions`.
    pub(super) fn column_draft<'a>(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'a>,
        additions: &mut Vec<Addition<'a>>,
    ) -> Result<ColumnDraft<'a>> {
        let (start, name) = (cursor.mark(), cursor.column_name()?);
        let mut draft = ColumnDraft {
            meta: Meta::at(name.origin),
            name,
            data_type: self.type_draft(cursor)?,
            nullable: None,
            default: None,
            on_update: None,
            generated: None,
            check: None,
            traits: ColumnTraits::default(),
            opts_into_history: false,
        };
        let mut key = None;
        if draft.data_type.shorthand == Some(Shorthand::Serial) {
            draft.make_serial(&mut key);
        }
        while self.column_attribute(cursor, &mut draft, &mut key)?
            || self.column_constraint(session, cursor, &mut draft, additions)?
        {}
        additions.extend(key.map(|kind| Addition::key_on(kind, &draft.name)));
        *draft.meta.former_names = cursor.element_hints(start);
        Ok(draft)
    }

    fn column_attribute<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        draft: &mut ColumnDraft<'a>,
        key: &mut Option<IndexKind>,
    ) -> Result<bool> {
        let has_history = self.has(Feature::SystemVersioning);
        if let Some(nullable) = cursor.choose(&[("NOT NULL", false), ("NULL", true)]) {
            draft.nullable = Some(nullable);
        } else if cursor.eat("DEFAULT") {
            draft.default = Some(Value::parse(cursor)?);
        } else if cursor.eat("ON UPDATE") {
            draft.on_update = Some(Value::parse(cursor)?);
        } else if cursor.eat("AUTO_INCREMENT") {
            (draft.traits.auto_increment, draft.nullable) = (true, Some(false));
        } else if cursor.eat("SERIAL DEFAULT VALUE") {
            draft.make_serial(key);
        } else if cursor.eat_any(&["PRIMARY KEY", "KEY"]) {
            *key = Some(IndexKind::PrimaryKey);
        } else if cursor.eat_any(&["UNIQUE KEY", "UNIQUE"]) {
            key.get_or_insert(IndexKind::Unique);
        } else if cursor.eat("COMMENT") {
            draft.meta.comment = comment_text(cursor)?;
        } else if let Some(invisible) = cursor.choose(&[("INVISIBLE", true), ("VISIBLE", false)]) {
            draft.traits.invisible = invisible;
        } else if cursor.eat_any(&["GENERATED ALWAYS AS", "AS"]) {
            match cursor
                .choose(&[("ROW START", Versioning::RowStart), ("ROW END", Versioning::RowEnd)])
                .filter(|_| has_history)
            {
                Some(bound) => draft.traits.versioning = bound,
                None => {
                    draft.generated = Some((
                        cursor.parenthesized()?,
                        cursor.choose(&STORAGES).unwrap_or(GeneratedStorage::Virtual),
                    ))
                }
            }
        } else if has_history && cursor.eat("WITHOUT SYSTEM VERSIONING") {
            draft.traits.versioning = Versioning::Excluded;
        } else if has_history && cursor.eat("WITH SYSTEM VERSIONING") {
            draft.opts_into_history = true;
        } else if self.has(Feature::EngineOptions) && cursor.eat_any(&["COMPRESSED = zlib", "COMPRESSED"]) {
            draft.traits.options.set("COMPRESSED".into(), Name::default());
        } else if let Some(option) = cursor.choose(&OPTIONS.map(|option| (option, option))) {
            cursor.eat("=");
            let value = option_value(cursor)?;
            if value != "DEFAULT" {
                draft.traits.options.set(option.into(), value);
            }
        } else {
            return draft.data_type.collation_clause(cursor);
        }
        Ok(true)
    }

    fn column_constraint<'a>(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'a>,
        draft: &mut ColumnDraft<'a>,
        additions: &mut Vec<Addition<'a>>,
    ) -> Result<bool> {
        if self.has(Feature::ColumnChecks) && cursor.eat("CHECK") {
            draft.check = Some(cursor.parenthesized()?);
        } else if cursor.is_any(&["CONSTRAINT", "CHECK", "REFERENCES"]) {
            let addition = self.constraint(cursor, Some(&draft.name))?;
            if matches!(addition.body, Body::ForeignKey(_)) && !self.has(Feature::InlineReferences) {
                session.warn(
                    addition.origin,
                    "the server ignores REFERENCES on a column",
                    "write a FOREIGN KEY clause to get a key",
                );
            } else {
                additions.push(addition);
            }
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The column without its expressions.
    pub(super) fn column_shell(&self, draft: &ColumnDraft<'_>, inherited: &Name) -> Column {
        let (data_type, collation) = self.settle_type(&draft.data_type, inherited);
        let is_implicitly_required = types::name(&data_type) == "timestamp"
            && draft.generated.is_none()
            && !self.has(Feature::ExplicitTimestampDefaults);
        let is_row_bound = draft.traits.versioning.is_row_bound();
        let mut column = Column::new(draft.name.name.clone(), data_type);
        column.not_null =
            (!draft.nullable.unwrap_or(!is_implicitly_required) && !is_row_bound).then(NotNull::default);
        column.collation = collation.map(|name| Box::new(QualifiedName::bare(name)));
        column.collation_source = Incidental(draft.data_type.collation.source());
        column.edit_traits(|traits| *traits = draft.traits.clone());
        column.meta = draft.meta.clone();
        column
    }

    /// Adds the expressions of the column at `position`, now that they can name the others.
    pub(super) fn complete_column(
        &self,
        session: &Session<'_>,
        table: &mut Relation,
        position: usize,
        draft: &ColumnDraft<'_>,
    ) -> Result<()> {
        let data_type = &table.columns[position].data_type;
        let value = |value: &Option<Value<'_>>| {
            value.as_ref().map_or(Ok(None), |value| value.settle(session, table, data_type))
        };
        let (mut default, mut on_update) = (value(&draft.default)?, value(&draft.on_update)?);
        let generated = draft.generated.as_ref().map(|(snippet, storage)| {
            session
                .expression(snippet, Usage::Key, Some(table))
                .map(|expression| Generated { expression, storage: *storage })
        });
        let implied_check = (draft.data_type.shorthand == Some(Shorthand::Json))
            .then(|| json_check(self, &draft.name.name, draft.name.origin));
        let check = draft
            .check
            .as_ref()
            .or(implied_check.as_ref())
            .map(|snippet| session.expression(snippet, Usage::Condition, Some(table)));

        let is_timestamp = |column: &Column| types::name(&column.data_type) == "timestamp";
        let column = &table.columns[position];
        if is_timestamp(column)
            && column.not_null.is_some()
            && default.is_none()
            && generated.is_none()
            && !self.has(Feature::ExplicitTimestampDefaults)
        {
            if on_update.is_none() && !table.columns[..position].iter().any(is_timestamp) {
                on_update = Some(implicit_now(data_type));
                default.clone_from(&on_update);
            } else {
                default = Some(default::constant("0", &Literal::Number("0".to_owned()), data_type));
            }
        }
        let (generated, check) = (generated.transpose()?, check.transpose()?);
        let column = &mut table.columns[position];
        (column.default, column.generated) = (default, generated);
        column.edit_traits(|traits| (traits.on_update, traits.check) = (on_update, check));
        Ok(())
    }
}

impl ColumnDraft<'_> {
    fn make_serial(&mut self, key: &mut Option<IndexKind>) {
        (self.traits.auto_increment, self.nullable) = (true, Some(false));
        key.get_or_insert(IndexKind::Unique);
    }
}

fn json_check(engine: &MySql, column: &Name, origin: Origin) -> Snippet<'static> {
    Snippet { text: format!("json_valid({})", engine.names.quote(column)).into(), origin }
}

fn implicit_now(data_type: &DataType) -> Expression {
    let precision = data_type.number(0);
    default::now(
        &precision
            .map_or_else(|| "CURRENT_TIMESTAMP".to_owned(), |digits| format!("CURRENT_TIMESTAMP({digits})")),
        precision,
    )
}
