//! Renders all changes to a table as one `ALTER TABLE`.

use ddlplan_model::{
    Column, CombinedAlter, Diagnostic, Expression, IndexKind, Item, Locking, Pair, Relation, Step,
};
use ddlplan_render::{Clauses, Result, Statements, Writer};
use rustc_hash::FxHashSet;

use super::changes::{Changes, SeparateDrops, moved_columns};
use super::partition::PartitionChange;
use super::{partition, table};
use crate::mysql::profile::FAMILY;
use crate::mysql::read::{DIRECTORIES, TABLESPACE};
use crate::mysql::types::string;
use crate::mysql::{Feature, MySql};

impl MySql {
    pub(super) fn combined_alter(
        &self,
        writer: &Writer<'_>,
        combined_alter: &CombinedAlter<'_>,
    ) -> Result<Statements> {
        let (tables, mut changes) = (combined_alter.tables, Changes::of(&combined_alter.steps));
        let rank = |item: &Item<'_>| (matches!(item, Item::Check(..)), matches!(item, Item::ForeignKey(..)));
        changes.added.sort_by_key(rank);
        changes.dropped.sort_by_key(|item| std::cmp::Reverse(rank(item)));
        let separate = if self.has(Feature::GeneratedColumnsDropAtOnce) {
            SeparateDrops::default()
        } else {
            changes.take_separate_drops(tables.old)
        };
        let drop_column =
            |column: &&Column| format!("DROP COLUMN {}", writer.name(changes.old_name(&column.name)));
        let periods = tables.map(|table| table.table().map_or(&[][..], |body| &body.periods));
        let periods_change = changes.is_table_altered && periods.old != periods.new;

        let mut clauses: Vec<_> =
            changes.dropped.iter().filter_map(|item| self.drop_clause(writer, *item)).collect();
        clauses.extend(
            periods
                .old
                .iter()
                .filter(|period| periods_change && !periods.new.contains(period))
                .map(|period| format!("DROP PERIOD FOR {}", writer.name(&period.name))),
        );
        clauses.extend(changes.dropped_columns.iter().map(drop_column));
        clauses.extend(self.column_clauses(writer, tables, &changes));
        clauses.extend(
            periods
                .new
                .iter()
                .filter(|period| periods_change && !periods.old.contains(period))
                .map(|period| format!("ADD {}", table::period(writer, period))),
        );
        clauses.extend(
            changes.renamed_indexes.iter().map(|names| {
                format!("RENAME KEY {} TO {}", writer.name(&names.old), writer.name(&names.new))
            }),
        );
        for item in &changes.toggled {
            if let Item::Index(_, index) = item {
                clauses.push(format!("ALTER INDEX {} {}", writer.name(&index.name), self.visibility(index)));
            }
        }
        clauses.extend(
            changes
                .added
                .iter()
                .filter_map(|item| self.element_definition(writer, *item))
                .map(|element| format!("ADD {element}")),
        );
        if changes.is_table_altered {
            clauses.extend(self.option_clauses(tables)?);
        }

        let is_full_text = |item: &&Item<'_>| matches!(item, Item::Index(_, index) if index.definition.kind == IndexKind::FullText);
        let (repartitioning, local_change) = match self.partition_change(combined_alter, &changes) {
            Some(change) if change.needs_own_statement() => (None, Some(change.clause(writer))),
            change => (change.map(|change| change.clause(writer)), None),
        };
        if changes.added.iter().filter(is_full_text).count() > 1 && !self.has(Feature::FullTextIndexesAtOnce)
        {
            clauses.push("ALGORITHM=COPY".to_owned());
        } else if writer.locking != Locking::Plain && !clauses.is_empty() && repartitioning.is_none() {
            clauses.extend(self.algorithm_clauses(self.cost(tables, &changes, writer.schemas)));
        }

        let opening = writer.alter_relation(tables.new);
        let body = match &clauses[..] {
            [only] => format!("{opening} {only}"),
            [] => opening.clone(),
            _ => format!("{opening}\n    {}", clauses.join(",\n    ")),
        };
        let main = (!clauses.is_empty() || repartitioning.is_some())
            .then(|| Clauses::new(body).maybe(repartitioning.map(|clause| format!("\n{clause}"))).end());
        let own_statement = |clause: String| format!("{opening} {clause}");
        let early = separate
            .early_indexes
            .iter()
            .filter_map(|index| self.drop_clause(writer, *index))
            .chain(separate.early.iter().map(drop_column));
        let late = separate.late.iter().map(drop_column).chain(local_change);
        let statements = early.map(own_statement).chain(main).chain(late.map(own_statement));
        Ok(with_settings(statements.collect(), tables, &changes))
    }

    /// Returns the column clauses in the order of the new table, which makes each `AFTER` correct.
    fn column_clauses(
        &self,
        writer: &Writer<'_>,
        tables: Pair<&Relation>,
        changes: &Changes<'_>,
    ) -> Vec<String> {
        let columns = &tables.new.columns;
        let is_added = |column: &Column| changes.added_columns.contains(&column.name);
        let moved =
            if changes.is_table_altered { moved_columns(tables, changes) } else { FxHashSet::default() };
        let appended_from = if moved.is_empty() {
            columns.iter().rposition(|column| !is_added(column)).map_or(0, |last| last + 1)
        } else {
            columns.len()
        };

        let clause = |(position, column): (usize, &Column)| {
            let is_placed = moved.contains(&column.name) || (is_added(column) && position < appended_from);
            let place = is_placed.then(|| {
                position.checked_sub(1).map_or_else(
                    || "FIRST".to_owned(),
                    |before| format!("AFTER {}", writer.name(&columns[before].name)),
                )
            });
            let uses_renamed =
                |expression: &Expression| expression.references().any(|used| changes.is_renamed(used));
            let mut expressions = (column.generated.iter().map(|generated| &generated.expression))
                .chain(&column.traits().check)
                .chain(&column.default);
            let has_stale_name =
                !self.renames_update_expressions(tables.old) && expressions.any(uses_renamed);
            let is_redefined =
                is_placed || has_stale_name || changes.redefined_columns.contains(&column.name);
            let verb = match changes.old_names.get(&column.name).map(|old| writer.name(old)) {
                _ if is_added(column) => "ADD COLUMN".to_owned(),
                Some(old) if !is_redefined && self.has(Feature::RenameColumn) => {
                    return Some(format!("RENAME COLUMN {old} TO {}", writer.name(&column.name)));
                }
                Some(old) => format!("CHANGE COLUMN {old}"),
                None if is_redefined => "MODIFY COLUMN".to_owned(),
                None => return None,
            };
            Some(
                Clauses::new(verb)
                    .then(self.column_definition(writer, tables.new, column))
                    .maybe(place)
                    .end(),
            )
        };
        columns.iter().enumerate().filter_map(clause).collect()
    }

    fn option_clauses(&self, tables: Pair<&Relation>) -> Result<Vec<String>> {
        let Pair { old, new } = tables.map(|table| &table.storage);
        if let Some(directory) =
            DIRECTORIES.iter().find(|name| old.options.get(name) != new.options.get(name))
        {
            return Err(Diagnostic::new(
                format!("ALTER TABLE cannot change the {directory} of {}", tables.new.name),
                "move the table by hand, and make the change in both versions",
            ));
        }
        let mut clauses = Vec::new();
        clauses.extend(
            (old.method != new.method)
                .then(|| format!("ENGINE={}", new.method.as_deref().unwrap_or("InnoDB"))),
        );
        clauses.extend(self.table_collation(tables.new, false).filter(|_| old.collation != new.collation));
        clauses.extend(
            new.options
                .iter()
                .filter(|(name, value)| old.options.get(name) != Some(value))
                .map(|(name, value)| table::option(name, value)),
        );
        for (name, _) in old.options.iter().filter(|(name, _)| new.options.get(name).is_none()) {
            let reset = if name == TABLESPACE {
                "innodb_file_per_table"
            } else {
                FAMILY.table_options.get(name).map_or("DEFAULT", |value| value)
            };
            clauses.push(table::option(name, reset));
        }
        clauses.extend(
            tables.differs(|table| &table.meta.comment).then(|| {
                format!("COMMENT={}", string(tables.new.meta.comment.as_deref().unwrap_or_default()))
            }),
        );
        clauses.extend(tables.differs(Relation::keeps_history).then(|| {
            format!("{} SYSTEM VERSIONING", if tables.new.keeps_history() { "ADD" } else { "DROP" })
        }));
        Ok(clauses)
    }

    pub(super) fn partition_change<'a>(
        &self,
        combined_alter: &CombinedAlter<'a>,
        changes: &Changes<'_>,
    ) -> Option<PartitionChange<'a>> {
        // The old side of the table's own step already has the columns' new names.
        let altered = combined_alter.steps.iter().find_map(|step| match step {
            Step::Alter(Pair { old: Item::Relation(old), new: Item::Relation(new) }) => {
                Some(Pair::new(old.scheme(), new.scheme()))
            }
            _ => None,
        });
        let wanted = combined_alter.tables.new.scheme();
        let mut has_stale_name = false;
        wanted
            .iter()
            .flat_map(|scheme| scheme.keys())
            .for_each(|key| key.references(&mut |used| has_stale_name |= changes.is_renamed(used)));
        match altered.filter(|schemes| schemes.old != schemes.new) {
            None if !has_stale_name => None,
            Some(Pair { old: Some(old), new: Some(new) })
                if !has_stale_name && let Some(change) = partition::local_change(Pair::new(old, new)) =>
            {
                Some(change)
            }
            _ => Some(PartitionChange::Repartition(wanted)),
        }
    }
}

/// Adds the session settings that the statements need. `sql_mode` is restored afterwards, because a trigger or routine
/// keeps the mode that it was created under.
fn with_settings(mut statements: Statements, tables: Pair<&Relation>, changes: &Changes<'_>) -> Statements {
    let pairs = || changes.kept_columns(tables);
    // Outside strict mode, a value that does not fit is silently truncated or replaced.
    let converts = pairs().any(|Pair { old, new }| {
        old.needs_conversion_to(new) || (old.not_null.is_none() && new.not_null.is_some())
    });
    let would_renumber =
        pairs().any(|Pair { old, new }| new.traits().auto_increment && !old.traits().auto_increment);
    let modes: Vec<_> = [(converts, "STRICT_ALL_TABLES"), (would_renumber, "NO_AUTO_VALUE_ON_ZERO")]
        .into_iter()
        .filter_map(|(needed, mode)| needed.then_some(mode))
        .collect();
    if tables.old.keeps_history() {
        statements.insert(0, "SET system_versioning_alter_history = KEEP".to_owned());
    }
    if !modes.is_empty() {
        statements.insert(
            0,
            format!(
                "SET @ddlplan_sql_mode = @@sql_mode, sql_mode = CONCAT(@@sql_mode, ',{}')",
                modes.join(",")
            ),
        );
        statements.push("SET sql_mode = @ddlplan_sql_mode".to_owned());
    }
    statements
}
