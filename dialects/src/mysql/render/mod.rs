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
            Step::Rename(own) => vec![rename(writer, own)],
            Step::SyncSequence(Counter::Sequence(source), own) => {
                sequence::carry_counter(writer, source, own)
            }
            // A comment or a definer is part of the definition, so any change to that has covered it.
            Step::Comment(pair) | Step::Owner(pair) if !pair.old.same_definition(pair.new) => Vec::new(),
            Step::Comment(pair) | Step::Owner(pair) => self.alter(writer, *pair)?,
            Step::Create(bundle) => self.create_whole(writer, bundle)?,
            Step::Drop(Bundle { head, .. }) => match *head {
                Item::Trigger(table, own) => {
                    vec![format!("DROP TRIGGER {}", writer.qualified(&table.name.sibling(own.name.clone())))]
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
            (Item::Relation(_), Item::Relation(own)) if let Some(view) = own.view() => {
                vec![program::view(writer, "CREATE OR REPLACE", own, view, Some(change.old))]
            }
            (Item::Routine(old), Item::Routine(new)) => self.alter_routine(writer, Pair::new(old, new)),
            (Item::Event(old), Item::Event(new)) => {
                sql_mode::as_strict_as_server(program::alter_event(writer, Pair::new(old, new)))
            }
            (Item::Sequence(old), Item::Sequence(new)) => vec![sequence::alter(writer, Pair::new(old, new))],
            (Item::Trigger(table, own), Item::Trigger(..))
                if table
                    .triggers
                    .iter()
                    .filter(|other| other.definition.fires_with(&own.definition))
                    .count()
                    == 1 =>
            {
                let again = Bundle { counterpart: Some(change.old), ..Bundle::of(change.new) };
                [writer.step(&Step::Drop(Bundle::of(change.old)))?, self.create_whole(writer, &again)?]
                    .concat()
            }
            _ => return Err(unsupported("change", &change.new.target())),
        })
    }

    /// A trigger would come back at the end of those that fire with it, and a part as a clause.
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
        self.usual_action()
    }
}

impl MySql {
    /// Comments and definers are clauses here, so a definition needs nothing after it.
    fn create_whole(&self, writer: &Writer<'_>, bundle: &Bundle<'_>) -> Result<Statements> {
        let Bundle { head, counterpart, .. } = *bundle;
        let mut parts = Parts::new(&bundle.parts);
        let in_mode = |statement| match counterpart {
            Some(_) => sql_mode::as_strict_as_server(statement),
            None => vec![statement],
        };
        let mut statements = match head {
            Item::Relation(own) if let Some(view) = own.view() => {
                vec![program::view(writer, "CREATE", own, view, counterpart)]
            }
            Item::Relation(own) => vec![self.table_definition(writer, own, &mut parts)],
            Item::Trigger(table, own) => in_mode(program::trigger(writer, table, own, counterpart)),
            Item::Routine(own) => in_mode(program::routine(writer, "CREATE", own, counterpart)),
            Item::Event(own) => in_mode(program::event(writer, own, counterpart)),
            Item::Sequence(own) => vec![sequence::create(writer, own)],

            _ => return writer.definitions(bundle),
        };
        for trigger in parts.take_where(|part| part.kind() == Kind::Trigger) {
            statements.extend(self.create_whole(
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
