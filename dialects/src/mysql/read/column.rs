//! The vendor clauses of a column, and the column that the engine stores for them.

use ddlplan_model::{
    Column, ColumnTraits, DataType, Expression, Generated, GeneratedStorage, Incidental, IndexKind, Name,
    NotNull, Origin, QualifiedName, Relation, Usage, Versioning,
};
use ddlplan_read::grammar::{ColumnDraft, ColumnHooks, ColumnSyntax, Nullability};
use ddlplan_read::{Cursor, Result, Session, Snippet, WrittenName};

use super::constant::Literal;
use super::constraint::Addition;
use super::data_type::{Shorthand, TypeDraft};
use super::default::{self, Form, Value};
use super::options::option_value;
use crate::mysql::{Feature, MySql, types};
use crate::shared::clauses::comment_text;

/// The parts of a column definition that only these engines have.
pub struct Attributes<'a> {
    /// The type, which is resolved once the table's collation is known.
    data_type: TypeDraft,
    default_form: Form,
    on_update: Option<Value<'a>>,
    check: Option<Snippet<'a>>,
    key: Option<IndexKind>,
    traits: ColumnTraits,
    /// Whether the column says `WITH SYSTEM VERSIONING`, which excludes the columns that do not.
    pub opts_into_history: bool,
}

const ROW_BOUNDS: [(&str, Versioning); 4] = [
    ("GENERATED ALWAYS AS ROW START", Versioning::RowStart),
    ("GENERATED ALWAYS AS ROW END", Versioning::RowEnd),
    ("AS ROW START", Versioning::RowStart),
    ("AS ROW END", Versioning::RowEnd),
];
const OPTIONS: [&str; 5] =
    ["COLUMN_FORMAT", "STORAGE", "SRID", "ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE"];

impl ColumnHooks for MySql {
    type VendorColumn<'a> = Attributes<'a>;

    const COLUMN_SYNTAX: ColumnSyntax = ColumnSyntax {
        null: &["NULL"],
        generated: &["GENERATED ALWAYS AS", "AS"],
        storages: &[
            ("VIRTUAL", GeneratedStorage::Virtual),
            ("STORED", GeneratedStorage::Stored),
            ("PERSISTENT", GeneratedStorage::Stored),
        ],
        ..ColumnSyntax::MINIMAL
    };

    fn column_type<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        name: &WrittenName,
    ) -> Result<ColumnDraft<'a, Attributes<'a>>> {
        let attributes = Attributes {
            data_type: self.type_draft(cursor)?,
            default_form: Form::Expression,
            on_update: None,
            check: None,
            key: None,
            traits: ColumnTraits::default(),
            opts_into_history: false,
        };
        let mut draft = ColumnDraft::new(name, DataType::unknown(), attributes);
        if draft.vendor.data_type.shorthand == Some(Shorthand::Serial) {
            make_serial(&mut draft);
        }
        Ok(draft)
    }

    fn column_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        constraint_name: Option<&Name>,
        draft: &mut ColumnDraft<'a, Attributes<'a>>,
        _: &mut Vec<Addition<'a>>,
    ) -> Result<bool> {
        let (attributes, has_history) = (&mut draft.vendor, self.has(Feature::SystemVersioning));
        if cursor.eat("ON UPDATE") {
            attributes.on_update = Some(Value::parse(cursor)?);
        } else if cursor.eat("AUTO_INCREMENT") {
            make_auto_increment(draft);
        } else if cursor.eat("SERIAL DEFAULT VALUE") {
            make_serial(draft);
        } else if cursor.eat_any(&["PRIMARY KEY", "KEY"]) {
            attributes.key = Some(IndexKind::PrimaryKey);
        } else if cursor.eat_any(&["UNIQUE KEY", "UNIQUE"]) {
            attributes.key.get_or_insert(IndexKind::Unique);
        } else if cursor.eat("COMMENT") {
            draft.column.meta.comment = comment_text(cursor)?;
        } else if constraint_name.is_none() && self.has(Feature::ColumnChecks) && cursor.eat("CHECK") {
            attributes.check = Some(cursor.parenthesized()?);
        } else if let Some(invisible) = cursor.choose(&[("INVISIBLE", true), ("VISIBLE", false)]) {
            attributes.traits.invisible = invisible;
        } else if has_history && let Some(bound) = cursor.choose(&ROW_BOUNDS) {
            attributes.traits.versioning = bound;
        } else if has_history && cursor.eat("WITHOUT SYSTEM VERSIONING") {
            attributes.traits.versioning = Versioning::Excluded;
        } else if has_history && cursor.eat("WITH SYSTEM VERSIONING") {
            attributes.opts_into_history = true;
        } else if self.has(Feature::EngineOptions) && cursor.eat_any(&["COMPRESSED = zlib", "COMPRESSED"]) {
            attributes.traits.options.set("COMPRESSED".into(), Name::default());
        } else if let Some(option) = cursor.choose(&OPTIONS.map(|option| (option, option))) {
            cursor.eat("=");
            let value = option_value(cursor)?;
            if value != "DEFAULT" {
                attributes.traits.options.set(option.into(), value);
            }
        } else {
            return attributes.data_type.collation_clause(cursor);
        }
        Ok(true)
    }

    fn default_value<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        _: Option<Name>,
        draft: &mut ColumnDraft<'a, Attributes<'a>>,
    ) -> Result<Snippet<'a>> {
        let Value { snippet, form } = Value::parse(cursor)?;
        draft.vendor.default_form = form;
        Ok(snippet)
    }

    fn finish_column<'a>(
        &self,
        _: &Cursor<'a>,
        draft: &mut ColumnDraft<'a, Attributes<'a>>,
        additions: &mut Vec<Addition<'a>>,
    ) -> Result<()> {
        additions.extend(draft.vendor.key.map(|kind| Addition::key_on(kind, draft.name())));
        Ok(())
    }
}

impl MySql {
    /// Returns the column without its expressions.
    pub(super) fn base_column(&self, draft: &ColumnDraft<'_, Attributes<'_>>, inherited: &Name) -> Column {
        let ColumnDraft { column, clauses, vendor: attributes } = draft;
        let (data_type, collation) = self.resolve_type(&attributes.data_type, inherited);
        let is_required = match clauses.nullability {
            Nullability::NotNull(_) => true,
            Nullability::Null => false,
            Nullability::Unspecified => {
                types::name(&data_type) == "timestamp"
                    && clauses.generated.is_none()
                    && !self.has(Feature::ExplicitTimestampDefaults)
            }
        };
        let mut column = Column { data_type, ..column.clone() };
        column.not_null =
            (is_required && !attributes.traits.versioning.is_period_boundary()).then(NotNull::default);
        column.collation = collation.map(|name| Box::new(QualifiedName::bare(name)));
        column.collation_source = Incidental(attributes.data_type.collation.source());
        column.edit_traits(|traits| *traits = attributes.traits.clone());
        column
    }

    /// Adds the expressions of the column at `position`, once the other columns exist for them to refer to.
    pub(super) fn complete_column(
        &self,
        session: &Session<'_>,
        table: &mut Relation,
        position: usize,
        ColumnDraft { column, clauses, vendor: attributes }: &ColumnDraft<'_, Attributes<'_>>,
    ) -> Result<()> {
        let data_type = &table.columns[position].data_type;
        let default = clauses
            .default
            .as_ref()
            .map(|text| attributes.default_form.resolve(text, session, table, data_type));
        let mut default = default.transpose()?.flatten();
        let on_update = attributes.on_update.as_ref().map(|value| value.resolve(session, table, data_type));
        let mut on_update = on_update.transpose()?.flatten();
        let generated = clauses.generated.as_ref().map(|(snippet, storage)| {
            session
                .expression(snippet, Usage::Key, Some(table))
                .map(|expression| Generated { expression, storage: *storage })
        });
        let implied_check = (attributes.data_type.shorthand == Some(Shorthand::Json))
            .then(|| json_check(self, &column.name, clauses.origin));
        let check = attributes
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

fn make_auto_increment(draft: &mut ColumnDraft<'_, Attributes<'_>>) {
    draft.vendor.traits.auto_increment = true;
    draft.clauses.nullability = Nullability::NotNull(NotNull::default());
}

fn make_serial(draft: &mut ColumnDraft<'_, Attributes<'_>>) {
    make_auto_increment(draft);
    draft.vendor.key.get_or_insert(IndexKind::Unique);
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
