//! Renders the statements of each step from the profile's templates.

mod column;
mod comment;
mod constraint;
mod copy_column;
mod objects;
mod rebuild;
mod rename;
mod table;

use std::borrow::Cow;

use ddlplan_model::{
    Bundle, Column, Diagnostic, GrantClass, Item, Kind, Name, ObjectId, Pair, QualifiedName, Step, Target,
    string_literal,
};
use ddlplan_read::Syntax;
use ddlplan_render::{Frame, Parts, Render, Result, Statements, Writer, unsupported};

use super::Standard;
use super::alter_method::AlterMethod;
use super::constraints::constraints;
use super::forms::Form;
use super::template::Placeholder;

/// A writer, with the dialect that it writes.
#[derive(Clone, Copy)]
struct Renderer<'s> {
    engine: &'s Standard,
    writer: &'s Writer<'s>,
}

type Values = Vec<(Placeholder, String)>;

impl Render for Standard {
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>> {
        let renderer = Renderer { engine: self, writer };
        Ok(Some(match step {
            Step::Drop(bundle) if step.rebuilt_table().is_some() => {
                renderer.save_rows_and_drop(bundle.head)?
            }
            Step::Drop(bundle) => renderer.drop(bundle.head)?,
            Step::Rename(rename) => renderer.rename(rename)?,
            Step::Comment(items) => renderer
                .comment(items.new, items.map(|item| item.meta().and_then(|meta| meta.comment.as_deref())))?,
            Step::Owner(_) => Vec::new(),
            _ => return Ok(None),
        }))
    }

    fn create<'a>(
        &self,
        writer: &Writer<'_>,
        bundle: &Bundle<'a>,
        parts: &mut Parts<'a>,
    ) -> Result<Option<Statements>> {
        match bundle.head {
            Item::Verbatim(_) => Ok(None),
            _ => Renderer { engine: self, writer }.create(bundle, parts).map(Some),
        }
    }

    fn new_comment(&self, writer: &Writer<'_>, item: Item<'_>, text: &str) -> Option<String> {
        Renderer { engine: self, writer }.comment(item, Pair::new(None, Some(text))).ok()?.pop()
    }

    fn alter(&self, writer: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements> {
        Renderer { engine: self, writer }.alter(change)
    }

    /// Returns whether the opposite step undoes `step`. Reverting a column change may need a different method.
    fn is_reversible(&self, step: &Step<'_>) -> bool {
        match step {
            Step::Alter(Pair { old: Item::Column(_, old), new: Item::Column(_, new) }) => {
                let columns = Pair::new(*old, *new);
                self.alter_method(columns) == AlterMethod::InPlace
                    && self.alter_method(columns.reversed()) == AlterMethod::InPlace
            }
            Step::Drop(Bundle { head: Item::Column(table, _), .. }) => {
                constraints(table).all(|constraint| self.drop_form(constraint).is_some())
            }
            Step::Create(bundle) => {
                bundle.head.kind() != Kind::Constraint || self.drop_form(bundle.head).is_some()
            }
            _ => true,
        }
    }

    fn is_transactional(&self) -> bool {
        self.profile.script.begin.is_some()
    }

    fn begin(&self) -> &str {
        self.profile.script.begin.as_deref().unwrap_or_default()
    }

    fn client_preamble(&self) -> &[String] {
        &self.profile.script.preamble
    }

    fn reorganized_table<'a>(&self, step: &Step<'a>) -> Option<&'a QualifiedName> {
        let [_] = self.profile.statements.get(Form::Reorganize)?[..] else { return None };
        let table = step.item()?.relation().filter(|relation| relation.table().is_some())?;
        let reorganizes = match step {
            Step::Drop(Bundle { head: Item::Column(..), .. }) => true,
            Step::Create(bundle) | Step::Drop(bundle) => {
                matches!(bundle.head, Item::NotNull(.., not_null) if !*not_null.implied)
            }
            Step::Alter(Pair { old: Item::Column(_, old), new: Item::Column(_, new) }) => {
                let columns = Pair::new(*old, *new);
                self.alter_method(columns) == AlterMethod::InPlace && self.retyping_reorganizes(columns)
            }
            _ => false,
        };
        reorganizes.then_some(&table.name)
    }

    fn frame(&self, _: &Writer<'_>, _: &[Step<'_>]) -> Frame {
        let settings = self.profile.script.before.clone();
        match self.profile.script.begin {
            // With the settings inside the transaction, a migration runner can use its own transaction instead.
            Some(_) => Frame { setup: settings, ..Frame::default() },
            None => Frame { before: settings, ..Frame::default() },
        }
    }

    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        self.vendor.for_client(statement)
    }

    fn granted_object(&self, writer: &Writer<'_>, item: Item<'_>) -> Option<String> {
        (!self.profile.privileges.names_kind).then(|| Some(writer.qualified(item.id().qualified_name()?)))?
    }

    fn revoke_ending(&self, class: GrantClass) -> Option<&str> {
        self.profile
            .privileges
            .restricted
            .iter()
            .any(|restricted| restricted == class.plural())
            .then_some("RESTRICT")
    }

    fn abbreviates_privileges(&self) -> bool {
        false
    }

    fn every_privilege(&self, class: GrantClass) -> &[Name] {
        self.privileges(class)
    }
}

impl Standard {
    /// Returns whether an in-place type change alters the row format. Lengthening a string does not.
    fn retyping_reorganizes(&self, columns: Pair<&Column>) -> bool {
        columns.old.needs_conversion_to(columns.new)
            && !self.is_longer(columns.map(|column| &column.data_type))
    }

    /// Fills in a template for part of a statement, whose only placeholder is `{value}`.
    pub(super) fn fragment(&self, form: Form, value: String) -> Option<String> {
        Some(self.profile.statements.get(form)?.first()?.fill(&[(Placeholder::Value, value)]))
    }
}

impl Renderer<'_> {
    fn has(self, form: Form) -> bool {
        self.engine.profile.statements.has(form)
    }

    fn fill(self, form: Form, id: &ObjectId, specific: Values) -> Result<Statements> {
        let Some(templates) = self.engine.profile.statements.get(form) else {
            return Err(Diagnostic::new(
                format!("{id} needs `{}`, for which this dialect has no statement", form.name()),
                "make this change by hand, and in both versions",
            ));
        };
        let values = [specific, self.names_of(id)].concat();
        Ok(templates.iter().map(|template| template.fill(&values)).collect())
    }

    /// Returns the values of the name placeholders for a statement about `id`.
    fn names_of(self, id: &ObjectId) -> Values {
        let (writer, object_name) = (self.writer, id.name().unwrap_or_default().name);
        let container = id.qualified_name().cloned().unwrap_or_default();
        let namespace = container.namespace.as_ref();
        let mut values = vec![
            (Placeholder::Table, writer.qualified(&container)),
            (Placeholder::TableName, container.name.to_string()),
            (Placeholder::QualifiedName, writer.qualified(&container.sibling(object_name.clone()))),
            (
                Placeholder::Schema,
                namespace.map_or_else(
                    || self.engine.profile.words.current_schema.clone(),
                    |name| string_literal(name),
                ),
            ),
            (
                Placeholder::SchemaName,
                namespace
                    .or(self.engine.profile.names.default_namespace.as_ref())
                    .map(Name::to_string)
                    .unwrap_or_default(),
            ),
        ];
        values.extend(
            [Placeholder::Column, Placeholder::Name]
                .map(|placeholder| (placeholder, writer.name(&object_name).into_owned())),
        );
        values.extend(
            [Placeholder::ColumnName, Placeholder::OwnName]
                .map(|placeholder| (placeholder, object_name.to_string())),
        );
        values
    }

    /// Returns the statements, such as Db2's `REORG`, that make a table usable after its row format changes.
    fn reorganize(self, id: &ObjectId) -> Statements {
        self.fill(Form::Reorganize, id, Vec::new()).unwrap_or_default()
    }

    fn create<'a>(self, bundle: &Bundle<'a>, parts: &mut Parts<'a>) -> Result<Statements> {
        let id = bundle.head.id();
        match bundle.head {
            Item::Relation(relation) if relation.table().is_some() => {
                self.create_table(relation, bundle, parts)
            }
            Item::Relation(relation) => Ok(self.view("CREATE", relation).into_iter().collect()),
            Item::Column(container, _) if container.view().is_some() => Ok(Vec::new()),
            Item::Column(table, column) => self.add_column(table, column, parts),
            Item::NotNull(table, column, _) => self.set_not_null(table, column),
            Item::Default(table, column, _) => self.set_default(table, column),
            Item::Index(table, index) if !index.definition.kind.is_constraint() => {
                Ok(vec![self.create_index(table, index)])
            }
            Item::Index(..) | Item::Check(..) | Item::ForeignKey(..) => self.add_constraint(bundle.head),
            Item::Trigger(_, trigger) => self.trigger("CREATE", &id, &trigger.definition),
            Item::Routine(routine) => Ok(self.routine("CREATE", routine).into_iter().collect()),
            Item::Sequence(sequence) => self.create_sequence(sequence),
            Item::Namespace(namespace) if *namespace.declared => {
                self.fill(Form::CreateSchema, &id, Vec::new())
            }
            Item::Namespace(_) => Ok(self.fill(Form::EnsureSchema, &id, Vec::new()).unwrap_or_default()),

            other => Err(unsupported("create", &other.target())),
        }
    }

    fn drop(self, item: Item<'_>) -> Result<Statements> {
        let Target { kind, id } = item.target();
        let form = match item {
            Item::Column(container, _) if container.view().is_some() => return Ok(Vec::new()),
            Item::Column(table, column) => return self.drop_column(table, column),
            Item::NotNull(table, column, _) => return self.drop_not_null(table, column),
            Item::Default(table, column, _) => return self.drop_default(table, column),
            _ => match kind {
                Kind::Constraint => return self.drop_constraint(item),
                Kind::Table => Form::DropTable,
                Kind::View => Form::DropView,
                Kind::Index => Form::DropIndex,
                Kind::Sequence => Form::DropSequence,
                Kind::Trigger => Form::DropTrigger,
                Kind::Namespace => Form::DropSchema,
                _ => return self.writer.drop(item),
            },
        };
        self.fill(form, &id, Vec::new())
    }
}
