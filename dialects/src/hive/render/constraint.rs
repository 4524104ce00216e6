//! Keys, checks, `NOT NULL` and defaults.

use ddlplan_model::{Diagnostic, IndexKind, Item, Name, Options, Step, Validity};
use ddlplan_render::{Clauses, Result, Statements, unsupported};

use super::Sql;
use crate::hive::{Flavour, RELY};

impl Sql<'_> {
    /// Returns a key or check as written in `CREATE TABLE`.
    pub(super) fn table_constraint(self, part: Item<'_>) -> Option<String> {
        let informational_state = |options: &Options| {
            if options.get(RELY).is_some() { "DISABLE NOVALIDATE RELY" } else { "DISABLE NOVALIDATE NORELY" }
        };
        let writer = self.writer;
        let definition = match part {
            Item::Index(_, key) => {
                let kind =
                    if key.definition.kind == IndexKind::PrimaryKey { "PRIMARY KEY" } else { "UNIQUE" };
                format!(
                    "{kind} ({}) {}",
                    writer.names(&part.own_columns()),
                    informational_state(&key.settings.options)
                )
            }
            Item::ForeignKey(_, key) => format!(
                "FOREIGN KEY ({}) REFERENCES {} ({}) {}",
                writer.names(&key.definition.columns),
                writer.qualified(&key.definition.table),
                writer.names(&key.definition.referenced),
                informational_state(&key.definition.options),
            ),
            Item::Check(_, check) => {
                enforced(format!("CHECK ({})", check.definition.condition.text()), check.definition.validity)
            }
            _ => return None,
        };
        Some(self.named(part, definition))
    }

    /// Returns a `NOT NULL` or default as written in a column definition.
    pub(super) fn column_constraint(self, part: Item<'_>) -> Option<String> {
        let definition = match part {
            Item::NotNull(.., not_null) => enforced("NOT NULL".to_owned(), not_null.validity),
            Item::Default(.., value) => format!("DEFAULT {}", value.text()),
            _ => return None,
        };
        Some(self.named(part, definition))
    }

    fn named(self, part: Item<'_>, definition: String) -> String {
        self.writer.constraint_name(name_of(part)).then(definition).end()
    }

    /// Returns the statement that adds `part`, or `None` if it is not a constraint.
    pub(super) fn add_constraint(self, part: Item<'_>) -> Option<String> {
        let alter = self.writer.alter_relation(part.relation()?);
        let Some(Item::Column(table, column)) = part.container() else {
            return Some(format!("{alter} ADD {}", self.table_constraint(part)?));
        };
        let clause = self.column_constraint(part)?;
        Some(match self.flavour {
            Flavour::Hive => format!(
                "{alter} CHANGE COLUMN {} {}",
                self.writer.name(&column.name),
                self.column_with(column, Some(clause))
            ),
            Flavour::Spark => format!("{} SET {clause}", self.writer.alter_column(table, column)),
        })
    }

    pub(super) fn added_constraints(self, steps: &[Step<'_>]) -> Result<Statements> {
        let mut statements = Vec::new();
        for step in steps {
            let parts = match step {
                // On Spark, a new column is added together with its constraints, because existing rows get the default
                // too.
                Step::Create(bundle)
                    if self.flavour == Flavour::Spark && matches!(bundle.head, Item::Column(..)) =>
                {
                    continue;
                }
                Step::Create(bundle) => bundle.items().collect(),
                Step::Alter(change) if matches!(change.new, Item::Default(..)) => vec![change.new],
                _ => continue,
            };
            for part in parts {
                if part.is_anonymous() {
                    let message = format!("Hive cannot add {} without a name", part.target());
                    return Err(Diagnostic::new(message, "write `CONSTRAINT name` before it"));
                }
                statements.extend(self.add_constraint(part));
            }
        }
        Ok(statements)
    }

    pub(super) fn dropped_constraints(self, steps: &[Step<'_>]) -> Result<Statements> {
        let dropped = steps.iter().flat_map(|step| match step {
            Step::Drop(bundle) => bundle.items().filter(|part| !matches!(part, Item::Column(..))).collect(),
            Step::Alter(change)
                if self.flavour == Flavour::Hive && matches!(change.old, Item::Default(..)) =>
            {
                vec![change.old]
            }
            _ => Vec::new(),
        });
        let mut dropped: Vec<_> = dropped.collect();
        dropped.sort_by_key(|part| !matches!(part, Item::ForeignKey(..)));
        dropped.into_iter().map(|part| self.drop_constraint(part)).collect()
    }

    fn drop_constraint(self, part: Item<'_>) -> Result<String> {
        match (self.flavour, part.relation(), name_of(part)) {
            (Flavour::Spark, ..) => Ok(self.writer.drop(part)?.concat()),
            (_, Some(table), Some(name)) => Ok(format!(
                "{} DROP CONSTRAINT {}",
                self.writer.alter_relation(table),
                self.writer.name(name)
            )),
            (_, Some(_), None) => Err(Diagnostic::new(
                format!("{} can be dropped only by the name that Hive generated for it", part.target()),
                "find that name with DESCRIBE FORMATTED, and write it in the old schema as `CONSTRAINT name`",
            )),
            (_, None, _) => Err(unsupported("drop", &part.target())),
        }
    }
}

fn name_of(part: Item<'_>) -> Option<&Name> {
    match part {
        Item::NotNull(.., not_null) => not_null.name.as_ref(),
        Item::Default(_, column, _) => column.default_name.as_deref(),
        _ => part.part_name().filter(|_| !part.is_anonymous()),
    }
}

fn enforced(definition: String, validity: Validity) -> String {
    Clauses::new(definition).when(validity == Validity::NotEnforced, "DISABLE NOVALIDATE").end()
}
