//! Adds indexes and constraints to a table, in the same order as the engine.

use ddlplan_model::{Check, IndexKind, Item, Name, Named, Origin, Part, Period, Relation, Usage};
use ddlplan_read::grammar::{CheckDraft, ConstraintBody, Placement};
use ddlplan_read::{ReadError, Result, Session};

use super::CASE;
use super::constraint::{Addition, PeriodBounds};
use super::foreign_key::add_foreign_key;
use super::index::{build_index, drop_redundant_indexes, name_indexes};
use crate::mysql::{Feature, MySql};

const SYSTEM_TIME: &str = "SYSTEM_TIME";

/// The highest suffixes among a table's generated constraint names before the statement.
#[derive(Default)]
pub struct NameCounters {
    pub foreign_key: u32,
    check: u32,
}

impl NameCounters {
    pub fn of(table: &Relation) -> Self {
        let greatest = |infix: &str| {
            let prefix = format!("{}{infix}", table.name.name);
            table
                .constraint_names()
                .filter_map(|name| name.strip_prefix(&prefix)?.parse().ok())
                .max()
                .unwrap_or(0)
        };
        Self { foreign_key: greatest("_ibfk_"), check: greatest("_chk_") }
    }
}

impl MySql {
    pub(super) fn add_all(
        &self,
        session: &mut Session<'_>,
        table: &mut Relation,
        mut additions: Vec<Addition<'_>>,
        mut counters: NameCounters,
    ) -> Result<()> {
        if !self.has(Feature::InlineReferences) {
            for ignored in additions.extract_if(.., |addition| is_inline_reference(addition)) {
                let remedy = "write a FOREIGN KEY clause to get a key";
                session.warn(ignored.header.origin, "the server ignores REFERENCES on a column", remedy);
            }
        }
        additions.retain(|addition| !(addition.header.if_not_exists && exists(table, addition)));
        // Periods are added first, because a key may refer to one.
        additions.sort_by_key(|addition| !matches!(addition.body, ConstraintBody::Vendor(_)));
        let explicit_names: Vec<_> =
            additions.iter().filter_map(|addition| addition.header.name.clone()).collect();
        for Addition { header, body } in additions {
            let origin = header.origin;
            let (name, meta) = header.into_parts();
            match body {
                ConstraintBody::Index(draft) => {
                    table.indexes.push(build_index(session, table, name, *draft, meta)?)
                }
                ConstraintBody::ForeignKey(draft) => {
                    add_foreign_key(session, table, (name, meta), *draft, &mut counters)?
                }
                ConstraintBody::Check(..) if !self.has(Feature::Checks) => {
                    session.warn(
                        origin,
                        "this version of the server ignores CHECK",
                        "remove it, or choose a later version",
                    );
                }
                ConstraintBody::Check(CheckDraft { condition, inheritable, validity }) => {
                    let condition = session.expression(&condition, Usage::Condition, Some(table))?;
                    let name = name
                        .unwrap_or_else(|| self.generate_check_name(table, &explicit_names, &mut counters));
                    check_name_is_free(session, table, Part::Check, &name, origin)?;
                    table.checks.push(Named {
                        name,
                        definition: Check { condition, inheritable, validity },
                        meta,
                    });
                }
                ConstraintBody::Vendor(bounds) => add_period(table, name.unwrap_or_default(), &bounds)?,
            }
        }
        table.indexes.iter_mut().for_each(|index| {
            self.normalize_key_lengths(index, &table.columns, table.storage.method.is_none())
        });
        drop_redundant_indexes(&mut table.indexes);
        for options in table.indexes.iter_mut().map(|index| &mut index.settings.options) {
            if options.get("KEY_BLOCK_SIZE") == table.storage.options.get("KEY_BLOCK_SIZE") {
                options.remove("KEY_BLOCK_SIZE");
            }
        }
        name_indexes(table, if self.has(Feature::LongMadeUpNames) { 60 } else { 30 })?;
        let primary: Vec<_> =
            table.primary_key().into_iter().flat_map(|key| key.definition.columns()).cloned().collect();
        for column in table.columns.iter_mut().filter(|column| primary.contains(&column.name)) {
            column.not_null.get_or_insert_default();
        }
        Ok(())
    }

    fn generate_check_name(
        &self,
        table: &Relation,
        explicit_names: &[Name],
        counters: &mut NameCounters,
    ) -> Name {
        if !self.has(Feature::ColumnChecks) {
            counters.check += 1;
            return Name::new(format!("{}_chk_{}", table.name.name, counters.check));
        }
        let is_free =
            |name: &Name| !table.constraint_names().chain(explicit_names).any(|taken| CASE.same(taken, name));
        (1..).map(|number| Name::new(format!("CONSTRAINT_{number}"))).find(is_free).unwrap_or_default()
    }
}

fn is_inline_reference(addition: &Addition<'_>) -> bool {
    addition.header.placement == Placement::Column && matches!(addition.body, ConstraintBody::ForeignKey(_))
}

fn exists(table: &Relation, addition: &Addition<'_>) -> bool {
    match (&addition.body, &addition.header.name) {
        (ConstraintBody::Index(draft), _) if draft.definition.kind == IndexKind::PrimaryKey => {
            table.primary_key().is_some()
        }
        (ConstraintBody::Index(_), Some(name)) => {
            table.indexes.iter().any(|index| CASE.same(&index.name, name))
        }
        (_, name) => {
            table.constraint_names().any(|taken| name.as_ref().is_some_and(|name| CASE.same(taken, name)))
        }
    }
}

pub fn check_name_is_free(
    session: &Session<'_>,
    table: &Relation,
    part: Part,
    name: &Name,
    origin: Origin,
) -> Result<()> {
    let elsewhere =
        session.schema.namespace_wide_part(part, &table.name.sibling(name.clone())).and_then(Item::relation);
    let is_in_table = match part {
        Part::Check => table.checks.iter().any(|check| CASE.same(&check.name, name)),
        _ => table.foreign_keys.iter().any(|key| CASE.same(&key.name, name)),
    };
    if is_in_table || elsewhere.is_some_and(|container| container.name != table.name) {
        Err(ReadError::duplicate("constraint", name, origin))
    } else {
        Ok(())
    }
}

fn add_period(table: &mut Relation, name: Name, bounds: &PeriodBounds) -> Result<()> {
    let bounds =
        [bounds[0].column_of(table, CASE)?.name.clone(), bounds[1].column_of(table, CASE)?.name.clone()];
    let is_system = name.eq_ignore_ascii_case(SYSTEM_TIME);
    for column in table.columns.iter_mut().filter(|column| !is_system && bounds.contains(&column.name)) {
        column.not_null.get_or_insert_default();
    }
    table.table_mut().into_iter().for_each(|body| {
        body.periods.push(Period {
            name: if is_system { SYSTEM_TIME.into() } else { name.clone() },
            bounds: bounds.clone(),
        })
    });
    Ok(())
}
