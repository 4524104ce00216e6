//! The statements of Hive and Spark for each step.

mod column_edits;
mod constraint;
mod database;
mod definition;
mod hive_columns;
mod settings;
mod spark_columns;
mod view;

use ddlplan_model::{
    Bundle, CombinedAlter, Diagnostic, Item, Kind, Name, Options, Pair, Relation, Rename, Step, Verbatim,
};
use ddlplan_read::java_string;
use ddlplan_render::{Frame, Render, Result, Statements, Writer, unsupported};

use self::column_edits::ColumnEdits;
use super::{Flavour, Hive, formats};

/// The suggested fix for any change that would leave a table's existing files unreadable.
const COPY_THE_ROWS: &str = "create a table with the new definition under another name, fill it with \
    INSERT … SELECT, and drop the old one in a later version";

impl Render for Hive {
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>> {
        let sql = Sql { writer, flavour: self.flavour };
        Ok(Some(match step {
            Step::Create(bundle) => sql.create(bundle)?,
            Step::Drop(Bundle { head: Item::Column(container, _), .. }) if container.view().is_some() => {
                Vec::new()
            }
            Step::CombinedAlter(combined_alter) => sql.combined_alter(combined_alter)?,
            Step::Comment(change) => sql.comment(*change)?,
            Step::Rename(rename) => sql.rename(rename)?,
            _ => return Ok(None),
        }))
    }

    fn alter(&self, writer: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements> {
        let sql = Sql { writer, flavour: self.flavour };
        match (change.old, change.new) {
            (Item::Namespace(old), Item::Namespace(new)) => sql.alter_database(Pair::new(old, new)),
            (Item::Relation(old), Item::Relation(new)) if new.view().is_some() => {
                Ok(sql.replace_view(Pair::new(old, new)))
            }
            (Item::Verbatim(old), Item::Verbatim(new)) => {
                Ok(sql.verbatim_statements(new, old.statements.len()))
            }
            _ => Err(unsupported("change", &change.new.target())),
        }
    }

    fn is_transactional(&self) -> bool {
        false
    }

    fn frame(&self, _: &Writer<'_>, _: &[Step<'_>]) -> Frame {
        Frame::default()
    }
}

#[derive(Clone, Copy)]
struct Sql<'w> {
    writer: &'w Writer<'w>,
    flavour: Flavour,
}

impl Sql<'_> {
    fn create(self, bundle: &Bundle<'_>) -> Result<Statements> {
        Ok(match bundle.head {
            Item::Namespace(database) => vec![self.create_database(database)],
            Item::Relation(table) if table.table().is_some() => self.create_table(table, &bundle.parts),
            Item::Relation(view) => vec![self.view("CREATE", view)],
            Item::Column(container, _) if container.view().is_some() => Vec::new(),
            Item::Verbatim(verbatim) => self.verbatim_statements(verbatim, 0),
            part => vec![self.add_constraint(part).ok_or_else(|| unsupported("create", &part.target()))?],
        })
    }

    fn combined_alter(self, combined_alter: &CombinedAlter<'_>) -> Result<Statements> {
        let CombinedAlter { tables, steps } = combined_alter;
        let columns = ColumnEdits::of(combined_alter);
        let stays_reference =
            formats::is_external_reference(tables.old) && formats::is_external_reference(tables.new);
        if stays_reference && (columns.changes_any() || tables.differs(Relation::files)) {
            return self.recreate_table(*tables, steps);
        }
        let mut statements = self.dropped_constraints(steps)?;
        let (before, after) = self.settings(*tables)?;
        statements.extend(before);
        statements.extend(match self.flavour {
            Flavour::Hive => self.hive_columns(&columns)?,
            Flavour::Spark => self.spark_columns(&columns)?,
        });
        statements.extend(after);
        statements.extend(self.added_constraints(steps)?);
        Ok(statements)
    }

    /// Drops and recreates a table that has a storage handler, because Hive can alter almost nothing in such a table.
    fn recreate_table(self, tables: Pair<&Relation>, steps: &[Step<'_>]) -> Result<Statements> {
        let Pair { old, new } = tables.map(Item::Relation);
        let mut users =
            self.writer.schemas.old.users_of_name(&tables.old.name).filter_map(|user| user.item().relation());
        if let Some(user) =
            users.find(|user| user.foreign_keys.iter().any(|key| key.definition.table == tables.old.name))
        {
            let message = format!(
                "{} has to be dropped and recreated, which would drop the foreign key of {}",
                tables.old.name, user.name
            );
            return Err(Diagnostic::new(
                message,
                "remove that key in one version, and add it again in a later one",
            ));
        }
        // Any other new foreign key is added by a later step.
        let is_due = |part: &Item<'_>| match part {
            Item::ForeignKey(_, key) => {
                tables.old.foreign_keys.contains(key)
                    || steps.iter().any(|step| step.target().id == part.id())
            }
            _ => true,
        };
        let parts: Vec<_> = new.flatten().into_iter().filter(is_due).collect();
        Ok([self.writer.drop(old)?, self.create_table(tables.new, &parts)].concat())
    }

    fn comment(self, change: Pair<Item<'_>>) -> Result<Statements> {
        match (change.old, change.new) {
            (Item::Namespace(old), Item::Namespace(new)) => self.comment_on_database(Pair::new(old, new)),
            (_, Item::Relation(view)) if view.kind() == Kind::MaterializedView => {
                Ok(self.recreate_materialized_view(view))
            }
            (Item::Relation(old), Item::Relation(new)) => Ok(self.change_comment(Pair::new(old, new))),
            (Item::Column(old, _), Item::Column(new, column)) => {
                Ok(self.comment_in_view(Pair::new(old, new), column))
            }
            _ => Err(unsupported("comment on", &change.new.target())),
        }
    }

    fn rename(self, rename: &Rename) -> Result<Statements> {
        let names = rename.ids.clone().map(|id| id.name().unwrap_or_default());
        let cannot = |what| {
            format!("{} cannot {what}, so {} cannot become {}", self.flavour.name(), names.old, names.new)
        };
        match rename.kind {
            _ if rename.changes_only_case() => Ok(Vec::new()),
            Kind::Namespace => Err(Diagnostic::new(
                cannot("rename a database"),
                "create the new one, and move each table to it",
            )),
            _ if self.flavour == Flavour::Spark && names.old.namespace != names.new.namespace => {
                Err(Diagnostic::new(cannot("move anything to another database"), COPY_THE_ROWS))
            }
            kind => {
                let Pair { old, new } = names.as_ref().map(|name| self.writer.qualified(name));
                Ok(vec![format!("ALTER {} {old} RENAME TO {new}", kind.noun().to_uppercase())])
            }
        }
    }

    /// Returns the statements of `verbatim` from index `first` on, each run in the database that it was written for.
    fn verbatim_statements(self, verbatim: &Verbatim, first: usize) -> Statements {
        let in_place = verbatim.statements.iter().skip(first).flat_map(|statement| {
            let text = statement.text.0.clone();
            match statement.search_path.first() {
                Some(Some(database)) => {
                    vec![format!("USE {}", self.writer.name(database)), text, "USE default".to_owned()]
                }
                _ => vec![text],
            }
        });
        in_place.collect()
    }
}

/// Returns `('name' = 'value', …)`, or `None` if there are no properties.
fn property_list<'p>(properties: impl Iterator<Item = &'p (Name, Name)>) -> Option<String> {
    let pairs: Vec<_> =
        properties.map(|(name, value)| format!("{} = {}", java_string(name), java_string(value))).collect();
    match &pairs[..] {
        [] => None,
        [only] => Some(format!("({only})")),
        _ => Some(ddlplan_render::block(&pairs)),
    }
}

/// Returns the list of properties that are new or have a different value.
fn changed_properties(properties: Pair<&Options>) -> Option<String> {
    property_list(properties.new.iter().filter(|(name, value)| properties.old.get(name) != Some(value)))
}

fn removed_properties(properties: Pair<&Options>) -> impl Iterator<Item = &Name> {
    properties.old.iter().map(|(name, _)| name).filter(move |name| properties.new.get(name).is_none())
}

fn comment_clause(comment: Option<&str>) -> Option<String> {
    comment.map(|text| format!("COMMENT {}", java_string(text)))
}
