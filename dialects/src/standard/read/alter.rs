//! `ALTER`, and the actions of `ALTER TABLE`.

use ddlplan_model::{Firing, Item, Kind, ObjectId, Part, QualifiedName, Target, Validity};
use ddlplan_read::grammar::{Elements, OnExisting};
use ddlplan_read::{Cursor, Result};

use super::constraint::state;
use super::drop::behavior;
use super::names::local;
use super::{Condition, Reader};
use crate::standard::constraints::anonymous;
use crate::standard::forms::Form;
use crate::standard::template::Extent;

/// The keywords of an action. After a comma, an action may omit them to repeat those of the previous action.
#[derive(Clone, Copy)]
enum Verb {
    Add,
    DropColumn,
    DropConstraint,
}

const VERBS: &[(&str, Verb)] = &[
    ("ADD", Verb::Add),
    ("DROP COLUMN", Verb::DropColumn),
    ("COLUMN", Verb::DropColumn),
    ("SET UNUSED COLUMN", Verb::DropColumn),
    ("SET UNUSED", Verb::DropColumn),
    ("DROP CONSTRAINT", Verb::DropConstraint),
    ("DROP FOREIGN KEY", Verb::DropConstraint),
    ("DROP CHECK", Verb::DropConstraint),
];
const FIRINGS: &[(&str, Firing)] = &[("ENABLE", Firing::Enabled), ("DISABLE", Firing::Disabled)];

impl Reader<'_, '_> {
    pub(super) fn alter(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let start = cursor.mark();
        if self.alter_unmodelled(cursor)? {
            return Ok(());
        }
        let (kind, condition) = (self.kind(cursor)?, Condition::parse(cursor));
        let found = self.target(&mut cursor.clone(), kind);
        cursor.written_label()?;
        let is_redefined = matches!(kind, Kind::View | Kind::Function | Kind::Procedure | Kind::Trigger)
            && !cursor.is_any(&["RENAME", "COMPILE", "RECOMPILE", "ENABLE", "DISABLE"]);
        if is_redefined {
            cursor.rewind(start);
            return self.create_from_text(cursor, OnExisting::Replace);
        }
        cursor.after("ON", Cursor::written_label)?;
        let target = match found {
            Ok(target) => target,
            Err(problem) => {
                cursor.skip_rest();
                return condition.tolerate(Err(problem));
            }
        };
        match &target.id {
            _ if cursor.eat("RENAME TO") => self.rename_to(cursor, target)?,
            // These actions do not change the schema.
            _ if cursor.is_any(&["COMPILE", "RECOMPILE", "REBUILD", "REORGANIZE", "COALESCE"]) => {
                cursor.skip_statement()?
            }
            ObjectId::Relation(table) => self.table_actions(cursor, table)?,
            ObjectId::Sequence(name) => self.alter_sequence(cursor, name)?,
            ObjectId::Part(_, Part::Trigger, _) => {
                self.set_firing(&target.id, cursor.expect_choice(FIRINGS)?)
            }
            _ => return Err(cursor.expected(&format!("a change to the {}", target.kind))),
        }
        Ok(())
    }

    fn rename_to(&mut self, cursor: &mut Cursor<'_>, target: Target) -> Result<()> {
        let written = cursor.written_label()?;
        let name = target.id.name().unwrap_or_default().sibling(written.name);
        self.rename(target, name, written.origin)
    }

    fn table_actions(&mut self, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<()> {
        let checking =
            cursor.choose(&[("WITH CHECK", Validity::Valid), ("WITH NOCHECK", Validity::NotValid)]);
        let mut verb = None;
        loop {
            let stated = if let Some(stated) = cursor.choose(VERBS) {
                Some(stated)
            } else if self.other_action(cursor, table, checking)? {
                None
            } else if cursor.eat("DROP") {
                Some(if self.is_constraint(table, cursor) { Verb::DropConstraint } else { Verb::DropColumn })
            } else {
                Some(verb.ok_or_else(|| cursor.expected("an action such as `ADD`, `ALTER` or `DROP`"))?)
            };
            match stated {
                Some(Verb::Add) => self.add(cursor, table, checking)?,
                Some(Verb::DropColumn) => self.drop_columns(cursor, table)?,
                Some(Verb::DropConstraint) => self.drop_constraint(cursor, table)?,
                None => {}
            }
            verb = stated.filter(|_| cursor.is(","));
            let has_comma = cursor.eat(",");
            if cursor.at_end() || !(has_comma || cursor.is_any(&["ADD", "ALTER", "DROP", "MODIFY"])) {
                return Ok(());
            }
        }
    }

    fn is_constraint(&self, table: &QualifiedName, cursor: &Cursor<'_>) -> bool {
        let found = local(&mut cursor.clone())
            .and_then(|name| self.constraint_in(self.session.relation(table, name.origin)?, &name));
        found.is_ok()
    }

    fn add(
        &mut self,
        cursor: &mut Cursor<'_>,
        table: &QualifiedName,
        checking: Option<Validity>,
    ) -> Result<()> {
        cursor.eat("COLUMN");
        let (condition, origin, mut elements) =
            (Condition::parse(cursor), cursor.origin(), Elements::default());
        if cursor.is("(") {
            elements.parse_list(self, cursor)?;
        } else {
            elements.parse_one(self, cursor)?;
        }
        // Column position is ignored.
        if !cursor.eat("FIRST") && cursor.eat_any(&["BEFORE", "AFTER"]) {
            cursor.label()?;
        }
        if checking == Some(Validity::NotValid) {
            let validities = elements.constraints.iter_mut().filter_map(|draft| draft.body.validity_mut());
            validities.for_each(|validity| *validity = Validity::NotValid);
        }
        condition.tolerate(self.extend_table(table, origin, elements))
    }

    fn drop_columns(&mut self, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<()> {
        let condition = Condition::parse(cursor);
        let columns = if cursor.is("(") { cursor.list(local)? } else { vec![local(cursor)?] };
        let behavior = behavior(cursor);
        columns.iter().try_for_each(|column| condition.tolerate(self.drop_column(table, column, behavior)))
    }

    fn drop_constraint(&mut self, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<()> {
        let (condition, name) = (Condition::parse(cursor), cursor.written_label()?);
        let behavior = behavior(cursor);
        let found = self.constraint_in(self.session.relation(table, name.origin)?, &name);
        condition.tolerate(found.and_then(|id| self.remove(id, behavior, name.origin)))
    }

    fn other_action(
        &mut self,
        cursor: &mut Cursor<'_>,
        table: &QualifiedName,
        checking: Option<Validity>,
    ) -> Result<bool> {
        let origin = cursor.origin();
        if cursor.eat("DROP UNUSED COLUMNS") {
        } else if cursor.is_any(&["DROP PRIMARY KEY", "DROP UNIQUE"]) {
            self.drop_key(cursor, table)?;
        } else if let Some(kind) =
            cursor.choose(&[("RENAME COLUMN", Kind::Column), ("RENAME CONSTRAINT", Kind::Constraint)])
        {
            let id = self.part_in(table, kind, &local(cursor)?)?;
            cursor.expect("TO")?;
            self.rename_to(cursor, Target { kind, id })?;
        } else if cursor.eat_any(&[
            "MODIFY CONSTRAINT",
            "ALTER CONSTRAINT",
            "ALTER FOREIGN KEY",
            "ALTER CHECK",
        ]) {
            let name = local(cursor)?;
            let (validity, _) = self.constraint_states(cursor, &mut Default::default());
            self.set_validity(table, Some(&name), origin, |_| validity)?;
        } else if cursor.is_any(&["ALTER", "MODIFY"]) {
            self.alter_columns(cursor, table)?;
        } else if cursor.is_any(&["ENABLE TRIGGER", "DISABLE TRIGGER"]) {
            let firing = cursor.expect_choice(FIRINGS)?;
            cursor.advance();
            let triggers = if cursor.eat("ALL") {
                let relation = self.session.relation(table, origin)?;
                relation.triggers.iter().map(|trigger| Item::Trigger(relation, trigger).id()).collect()
            } else {
                vec![self.part_in(table, Kind::Trigger, &cursor.written_label()?)?]
            };
            triggers.iter().for_each(|trigger| self.set_firing(trigger, firing));
        } else {
            return Ok(self.state_action(cursor, table, checking)? || self.clause_action(cursor, table)?);
        }
        Ok(true)
    }

    fn drop_key(&mut self, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<()> {
        let (origin, relation) = (cursor.origin(), self.session.relation(table, cursor.origin())?);
        let found = if cursor.eat("DROP PRIMARY KEY") {
            relation.primary_key().map(|key| Item::Index(relation, key).id())
        } else if cursor.eat("DROP UNIQUE") && cursor.is("(") {
            let columns = cursor.list(|cursor| self.column_in(relation, &local(cursor)?))?;
            let named = relation
                .indexes
                .iter()
                .find(|key| key.definition.kind.is_constraint() && key.definition.is_key_for(&columns));
            anonymous(relation, Form::DropUnnamedUnique, &columns, Item::own_columns)
                .next()
                .or(named.map(|key| Item::Index(relation, key)))
                .map(Item::id)
        } else {
            Some(self.constraint_in(relation, &local(cursor)?)?)
        };
        let id = found.ok_or_else(|| self.session.missing_part("such", table, &"key".into(), origin))?;
        self.remove(id, behavior(cursor), origin)
    }

    /// Parses an action that enables or disables a constraint. One that is enabled without checking the existing rows
    /// becomes `NotValid`.
    fn state_action(
        &mut self,
        cursor: &mut Cursor<'_>,
        table: &QualifiedName,
        checking: Option<Validity>,
    ) -> Result<bool> {
        let (mut ahead, origin) = (cursor.clone(), cursor.origin());
        let stated = match ahead.choose(&[("CHECK", checking), ("NOCHECK", Some(Validity::NotEnforced))]) {
            Some(stated) => stated,
            None if let Some(stated) = state(&mut ahead) => Some(stated),
            None => return Ok(false),
        };
        if !ahead.eat("CONSTRAINT") {
            return Ok(false);
        }
        *cursor = ahead;
        let name = (!cursor.eat("ALL")).then(|| local(cursor)).transpose()?;
        let turned_on = |held| if held == Validity::NotEnforced { Validity::NotValid } else { held };
        self.set_validity(table, name.as_ref(), origin, |held| stated.unwrap_or(turned_on(held)))
            .map(|()| true)
    }

    fn clause_action(&mut self, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<bool> {
        let (mut ahead, origin) = (current_action(cursor), cursor.origin());
        let mut options = self.session.relation(table, origin)?.storage.options.clone();
        let clauses = &self.engine.profile.clauses.table;
        let mut take = |cursor: &mut Cursor<'_>| {
            clauses.take(cursor, Extent::TrailingClause, self.session.names(), &mut options)
        };
        if !(take(&mut ahead) || (ahead.eat_any(&["MOVE", "SET"]) && take(&mut ahead))) {
            return Ok(false);
        }
        while take(&mut ahead) {}
        ahead.eat("UPDATE INDEXES");
        cursor.rewind(ahead.mark());
        self.session.schema.edit_relation(table, |table| table.storage.options = options);
        Ok(true)
    }
}

/// Returns a cursor over the tokens up to the comma that starts the next action.
fn current_action<'a>(cursor: &Cursor<'a>) -> Cursor<'a> {
    let mut end = cursor.clone();
    while !end.at_end() && !end.is_any(&[", ADD", ", ALTER", ", DROP", ", MODIFY", ", RENAME", ", SET"]) {
        end.skip_group();
    }
    cursor.within(cursor.mark()..end.mark())
}
