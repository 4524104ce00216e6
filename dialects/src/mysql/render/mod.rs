//! The statements of MySQL and MariaDB for each step.

mod algorithm;
mod changes;
mod column;
mod combined_alter;
mod partition;
mod program;
mod sequence;
mod sql_mode;
mod table;

use std::borrow::Cow;

use ddlplan_model::{Bundle, Counter, Item, Kind, Locking, ObjectId, Pair, ReferentialAction, Rename, Step};
use ddlplan_plan::{Capabilities, ChangeStrategy};
use ddlplan_read::{Lexer, TokenKind};
use ddlplan_render::{Frame, Parts, Render, Result, Statements, Writer, unsupported};

use super::MySql;

impl Render for MySql {
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>> {
        Ok(Some(match step {
            Step::CombinedAlter(combined_alter) => self.combined_alter(writer, combined_alter)?,
            Step::Rename(renaming) => vec![rename(writer, renaming)],
            Step::SyncSequence(Counter::Sequence(source), target) => {
                sequence::sync_counter(writer, source, target)
            }
            // The comment and definer are part of the definition, so the step that changes the definition also sets
            // them.
            Step::Comment(pair) | Step::Owner(pair) if !pair.old.same_definition(pair.new) => Vec::new(),
            Step::Comment(pair) | Step::Owner(pair) => self.alter(writer, *pair)?,
            Step::Create(bundle) => self.create_object(writer, bundle)?,
            Step::Drop(Bundle { head, .. }) => match *head {
                Item::Trigger(table, trigger) => {
                    vec![format!(
                        "DROP TRIGGER {}",
                        writer.qualified(&table.name.sibling(trigger.name.clone()))
                    )]
                }
                Item::Check(table, _) | Item::Index(table, _) | Item::ForeignKey(table, _) => self
                    .drop_clause(writer, *head)
                    .map(|clause| format!("{} {clause}", writer.alter_relation(table)))
                    .into_iter()
                    .collect(),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    fn alter(&self, writer: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements> {
        Ok(match (change.old, change.new) {
            (Item::Relation(_), Item::Relation(relation)) if let Some(view) = relation.view() => {
                vec![program::view(writer, "CREATE OR REPLACE", relation, view, Some(change.old))]
            }
            (Item::Routine(old), Item::Routine(new)) => self.alter_routine(writer, Pair::new(old, new)),
            (Item::Event(old), Item::Event(new)) => {
                sql_mode::as_strict_as_server(program::alter_event(writer, Pair::new(old, new)))
            }
            (Item::Sequence(old), Item::Sequence(new)) => vec![sequence::alter(writer, Pair::new(old, new))],
            (Item::Trigger(table, trigger), Item::Trigger(..))
                if table
                    .triggers
                    .iter()
                    .filter(|other| other.definition.fires_with(&trigger.definition))
                    .count()
                    == 1 =>
            {
                let again = Bundle { counterpart: Some(change.old), ..Bundle::of(change.new) };
                [writer.step(&Step::Drop(Bundle::of(change.old)))?, self.create_object(writer, &again)?]
                    .concat()
            }
            _ => return Err(unsupported("change", &change.new.target())),
        })
    }

    /// Dropping part of a table has no simple inverse: a trigger would be recreated last in its firing order, and other
    /// parts need an `ALTER TABLE` clause.
    fn is_reversible(&self, step: &Step<'_>) -> bool {
        match step {
            Step::Drop(bundle) => bundle.head.container().is_none(),
            Step::Alter(pair) => self.change_strategy(pair.reversed()) == ChangeStrategy::InPlace,
            _ => true,
        }
    }

    fn is_transactional(&self) -> bool {
        false
    }

    fn frame(&self, writer: &Writer<'_>, _: &[Step<'_>]) -> Frame {
        let mut before = vec!["SET NAMES utf8mb4".to_owned(), sql_mode::enter()];
        if let Locking::Online { timeout } = writer.locking {
            before.push(format!("SET lock_wait_timeout = {}", timeout.as_millis().div_ceil(1000)));
        }
        Frame { before, after: vec![sql_mode::leave()], ..Frame::default() }
    }

    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        let semicolons = Lexer::new(statement, self.lexicon)
            .flatten()
            .filter(|token| token.kind == TokenKind::Punctuation && token.is(statement, ";"));
        if statement.matches(';').nth(1).is_some() && semicolons.count() > 1 {
            format!("DELIMITER ;;\n{statement};\nDELIMITER ;").into()
        } else {
            statement.into()
        }
    }

    fn no_cycle(&self) -> &str {
        "NOCYCLE"
    }

    fn default_action(&self) -> ReferentialAction {
        self.implicit_action()
    }
}

impl MySql {
    /// Creates an object. Comments and definers are clauses of its definition, so they need no further statements.
    fn create_object(&self, writer: &Writer<'_>, bundle: &Bundle<'_>) -> Result<Statements> {
        let Bundle { head, counterpart, .. } = *bundle;
        let mut parts = Parts::new(&bundle.parts);
        let in_mode = |statement| match counterpart {
            Some(_) => sql_mode::as_strict_as_server(statement),
            None => vec![statement],
        };
        let mut statements = match head {
            Item::Relation(relation) if let Some(view) = relation.view() => {
                vec![program::view(writer, "CREATE", relation, view, counterpart)]
            }
            Item::Relation(relation) => vec![self.table_definition(writer, relation, &mut parts)],
            Item::Trigger(table, trigger) => in_mode(program::trigger(writer, table, trigger, counterpart)),
            Item::Routine(routine) => in_mode(program::routine(writer, "CREATE", routine, counterpart)),
            Item::Event(event) => in_mode(program::event(writer, event, counterpart)),
            Item::Sequence(sequence) => vec![sequence::create(writer, sequence)],

            _ => return writer.definitions(bundle),
        };
        for trigger in parts.take_where(|part| part.kind() == Kind::Trigger) {
            statements.extend(self.create_object(
                writer,
                &Bundle { counterpart: counterpart.map(|_| trigger), ..Bundle::of(trigger) },
            )?);
        }
        Ok(statements)
    }
}

fn rename(writer: &Writer<'_>, rename: &Rename) -> String {
    let Pair { old, new } = rename.ids.clone().map(|id| writer.qualified(&id.name().unwrap_or_default()));
    match &rename.ids.old {
        ObjectId::Event(_) => format!("ALTER EVENT {old} RENAME TO {new}"),
        ObjectId::Part(table, ..) => {
            format!("ALTER TABLE {} RENAME INDEX {old} TO {new}", writer.qualified(table))
        }
        _ => format!("RENAME TABLE {old} TO {new}"),
    }
}
