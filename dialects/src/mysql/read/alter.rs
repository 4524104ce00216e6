//! The grammar of `ALTER TABLE`.

use ddlplan_model::{History, Item, Kind, Object, ObjectId, Origin, Part, QualifiedName, Validity};
use ddlplan_read::grammar::{ConstraintHooks, Elements, column_definition, table_constraint};
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};

use super::constraint::visibility;
use super::default::Value;
use super::edits::{ColumnEdit, Edits, Place, check_table};
use super::keys::NameCounters;
use super::objects;
use super::partition::PartitionEdit;
use crate::mysql::{MySql, PRIMARY};

const NO_EFFECT: &[&str] = &[
    "FORCE",
    "DISABLE KEYS",
    "ENABLE KEYS",
    "WITH VALIDATION",
    "WITHOUT VALIDATION",
    "DISCARD TABLESPACE",
    "IMPORT TABLESPACE",
];
/// Maintenance actions, which do not change the schema and extend to the end of the statement.
const MAINTENANCE: &[&str] =
    &["ORDER BY", "ANALYZE", "CHECK", "OPTIMIZE", "REBUILD", "REPAIR", "TRUNCATE", "EXCHANGE"];
const DROPPED: [(&str, &[Part]); 6] = [
    ("INDEX", &[Part::Index]),
    ("KEY", &[Part::Index]),
    ("FOREIGN KEY", &[Part::ForeignKey]),
    ("CHECK", &[Part::Check]),
    ("CONSTRAINT", &[Part::Check, Part::ForeignKey, Part::Index]),
    ("COLUMN", &[Part::Column]),
];

struct AlterTable<'a, 'e, 's> {
    engine: &'e MySql,
    session: &'e mut Session<'s>,
    table: QualifiedName,
    edits: Edits<'a>,
    new_name: Option<WrittenName>,
}

impl MySql {
    pub(super) fn alter_table(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
        let if_exists = cursor.eat("IF EXISTS");
        let written = cursor.written_name()?;
        let table = match session.find_relation(&written) {
            Ok(table) => table.name.clone(),
            Err(problem) if if_exists && problem.is_missing() => return cursor.skip_statement(),
            Err(problem) => return Err(problem),
        };
        let mut alter = AlterTable { engine: self, session, table, edits: Edits::default(), new_name: None };
        while !cursor.at_end() {
            alter.action(cursor)?;
            cursor.eat(",");
        }
        let AlterTable { table, edits, new_name, .. } = alter;
        self.edit_table(session, &table, edits, written.origin)?;
        new_name.map_or(Ok(()), |to| {
            objects::rename(session, objects::existing(session, Kind::Table, &written)?, &to)
        })
    }

    pub(super) fn edit_table(
        &self,
        session: &mut Session<'_>,
        name: &QualifiedName,
        mut edits: Edits<'_>,
        origin: Origin,
    ) -> Result<()> {
        let counters = NameCounters::of(session.relation(name, origin)?);
        if !edits.columns.is_empty() || !edits.removals.is_empty() {
            session.schema.expand_wildcards(name, session.names());
        }
        edits.apply_drops_and_renames(session, name)?;
        let mut table = session.relation(name, origin)?.clone();
        self.apply_edits(session, &mut table, edits, counters)?;
        check_table(&table, origin)?;
        session.schema.insert(Object::Relation(table));
        Ok(())
    }
}

/// Skips an `ALGORITHM`, `LOCK`, `WAIT` or `NOWAIT` clause. Returns whether one was next.
pub fn skip_execution_clause(cursor: &mut Cursor<'_>) -> bool {
    let takes_value = cursor.eat_any(&["ALGORITHM =", "ALGORITHM", "LOCK =", "LOCK", "WAIT"]);
    if takes_value {
        cursor.advance();
    }
    takes_value || cursor.eat("NOWAIT")
}

pub fn part(
    session: &Session<'_>,
    table: &QualifiedName,
    part: Part,
    written: &WrittenName,
) -> Result<ObjectId> {
    if part == Part::Column {
        return Ok(ObjectId::column(
            table,
            &written
                .column_of(session.relation(table, written.origin)?, session.schema.naming().others)?
                .name,
        ));
    }
    let found = session.schema.item_in_any_case(&ObjectId::part(table, part, &written.name)).map(Item::id);
    let noun = if part == Part::Index { "index" } else { "constraint" };
    found.ok_or_else(|| {
        ReadError::new(
            written.origin,
            format!("{table} has no {noun} {}", written.name),
            "create it, or correct the name",
        )
    })
}

impl<'a> AlterTable<'a, '_, '_> {
    fn part(&self, kind: Part, written: &WrittenName) -> Result<ObjectId> {
        part(self.session, &self.table, kind, written)
    }

    fn action(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        if let Some(edit) = PartitionEdit::parse(self.session, cursor)? {
            self.edits.partitions = Some(edit);
        } else if let Some(history) = cursor.choose(&[
            ("ADD SYSTEM VERSIONING", History::Kept),
            ("DROP SYSTEM VERSIONING", History::Discarded),
        ]) {
            self.edits.options.history = Some(history);
        } else if cursor.eat("ADD") {
            self.add(cursor)?;
        } else if cursor.eat("DROP") {
            self.drop(cursor)?;
        } else if let Some(renames) = cursor.choose(&[("CHANGE", true), ("MODIFY", false)]) {
            self.redefine(cursor, renames)?;
        } else if cursor.eat("ALTER") {
            self.alter_attribute(cursor)?;
        } else if let Some(kind) = cursor.choose(&[
            ("RENAME COLUMN", Part::Column),
            ("RENAME INDEX", Part::Index),
            ("RENAME KEY", Part::Index),
        ]) {
            let if_exists = cursor.eat("IF EXISTS");
            let found = optional_if(self.part(kind, &cursor.column_name()?), if_exists)?;
            cursor.expect("TO")?;
            self.edits.renames.extend(found.zip(Some(cursor.column_name()?)));
        } else if cursor.eat_any(&["RENAME TO", "RENAME AS", "RENAME"]) {
            self.new_name = Some(cursor.written_name()?);
        } else if cursor.eat("CONVERT TO") {
            self.edits.converts = true;
        } else if cursor.is_any(MAINTENANCE) {
            cursor.skip_statement()?;
        } else if !(skip_execution_clause(cursor)
            || cursor.eat_any(NO_EFFECT)
            || self.engine.table_option(cursor, &mut self.edits.options)?)
        {
            return Err(cursor.expected("an action such as `ADD`, `MODIFY` or `DROP`"));
        }
        Ok(())
    }

    fn add(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        if self.engine.starts_constraint(cursor) {
            self.edits.additions.push(table_constraint(self.engine, cursor)?);
            return Ok(());
        }
        cursor.eat("COLUMN");
        let if_not_exists = cursor.eat("IF NOT EXISTS");
        if cursor.is("(") {
            let mut elements = Elements::default();
            elements.parse_list(self.engine, cursor)?;
            self.edits.add(elements);
            return Ok(());
        }
        let is_there = if_not_exists && self.part(Part::Column, &cursor.clone().column_name()?).is_ok();
        self.column(cursor, true, !is_there)
    }

    fn redefine(&mut self, cursor: &mut Cursor<'a>, renames: bool) -> Result<()> {
        cursor.eat("COLUMN");
        let if_exists = cursor.eat("IF EXISTS");
        let old = if renames { cursor.column_name()? } else { cursor.clone().column_name()? };
        let found = optional_if(self.part(Part::Column, &old), if_exists)?;
        let new = cursor.clone().column_name()?;
        let applies = found.is_some();
        self.edits.renames.extend(
            found.filter(|id| id.name().is_some_and(|current| current.name != new.name)).zip(Some(new)),
        );
        self.column(cursor, false, applies)
    }

    fn column(&mut self, cursor: &mut Cursor<'a>, is_new: bool, applies: bool) -> Result<()> {
        let mut additions = Vec::new();
        let draft = column_definition(self.engine, cursor, &mut additions)?;
        let place = if cursor.eat("FIRST") {
            Some(Place::First)
        } else {
            cursor.after("AFTER", Cursor::column_name)?.map(Place::After)
        };
        if applies {
            self.edits.columns.push(ColumnEdit { draft, is_new, place });
            self.edits.additions.extend(additions);
        }
        Ok(())
    }

    fn drop(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let origin = cursor.origin();
        if cursor.eat("PRIMARY KEY") {
            self.edits.removals.push(
                self.part(Part::Index, &WrittenName { namespace: None, name: PRIMARY.into(), origin })?,
            );
        } else if cursor.eat("PERIOD FOR") {
            let name = cursor.label()?;
            self.session.schema.edit_relation(&self.table, |table| {
                table
                    .table_mut()
                    .map(|body| body.periods.retain(|period| !period.name.eq_ignore_ascii_case(&name)))
            });
        } else {
            let kinds = cursor.choose(&DROPPED).unwrap_or(&[Part::Column]);
            let if_exists = cursor.eat("IF EXISTS");
            let written = cursor.column_name()?;
            let found = kinds.iter().map(|kind| self.part(*kind, &written)).reduce(Result::or);
            self.edits.removals.extend(found.map_or(Ok(None), |found| optional_if(found, if_exists))?);
            cursor.eat_any(&["RESTRICT", "CASCADE"]);
        }
        Ok(())
    }

    /// Parses and immediately applies an `ALTER COLUMN`, `ALTER INDEX` or `ALTER CHECK`, which changes one attribute.
    fn alter_attribute(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let kind = cursor.choose(&[
            ("INDEX", Part::Index),
            ("KEY", Part::Index),
            ("CHECK", Part::Check),
            ("CONSTRAINT", Part::Check),
            ("COLUMN", Part::Column),
        ]);
        let (kind, written) = (kind.unwrap_or(Part::Column), cursor.column_name()?);
        let name = self.part(kind, &written)?.name().unwrap_or_default().name;
        let mut table = self.session.relation(&self.table, written.origin)?.clone();
        if let Some(index) = table.index_mut(&name).filter(|_| kind == Part::Index) {
            if !visibility(cursor, &mut index.settings.options) {
                return Err(cursor.expected("whether the index is visible"));
            }
        } else if let Some(check) =
            table.checks.iter_mut().find(|check| kind == Part::Check && check.name == name)
        {
            check.definition.validity = cursor
                .expect_choice(&[("ENFORCED", Validity::Valid), ("NOT ENFORCED", Validity::NotEnforced)])?;
        } else if let Some(mut column) = table.column(&name).cloned() {
            if let Some(invisible) = cursor.choose(&[("SET INVISIBLE", true), ("SET VISIBLE", false)]) {
                column.edit_traits(|traits| traits.invisible = invisible);
            } else if cursor.expect_choice(&[("SET DEFAULT", true), ("DROP DEFAULT", false)])? {
                column.default = Value::parse(cursor)?.resolve(self.session, &table, &column.data_type)?;
            } else {
                column.default = None;
            }
            table.column_mut(&name).into_iter().for_each(|stored| stored.clone_from(&column));
        }
        self.session.schema.insert(Object::Relation(table));
        Ok(())
    }
}

fn optional_if(found: Result<ObjectId>, if_exists: bool) -> Result<Option<ObjectId>> {
    if if_exists { Ok(found.ok()) } else { found.map(Some) }
}
