//! `CREATE TRIGGER`.

use ddlplan_model::{Kind, Meta, Name, Named, Timing, Trigger};
use ddlplan_read::{Cursor, Result, Session, TokenKind};

use super::program::body;
use super::{CreateTarget, Preamble, objects};
use crate::shared::clauses::row_event;

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, preamble: Preamble) -> Result<()> {
    let target = CreateTarget::parse(session, cursor, preamble.on_existing)?;
    let timing =
        cursor.expect_choice(&[Timing::Before, Timing::After].map(|timing| (timing.keyword(), timing)))?;
    let event = row_event(cursor)?;
    cursor.expect("ON")?;
    let table = session.find_relation(&cursor.written_name()?)?;
    cursor.expect("FOR EACH ROW")?;
    let neighbour = cursor.choose(&[("FOLLOWS", 1), ("PRECEDES", 0)]).map(|offset| match cursor.kind_at(0) {
        Some(TokenKind::String) => cursor.string().map(|name| (Name::new(name), offset)),
        _ => cursor.name().map(|name| (name, offset)),
    });
    let neighbour = neighbour.transpose()?;
    let definition = Trigger::running(timing, event, body(session, cursor, Some(table))?);

    let (table, existing) = (
        table.name.clone(),
        objects::find(session, Kind::Trigger, &table.name.sibling(target.name.name.clone()))
            .map(|found| found.id()),
    );
    if !target.should_create(existing.is_some(), "trigger")? {
        return Ok(());
    }
    existing.iter().for_each(|id| session.schema.remove(id));
    let triggers = &session.relation(&table, target.origin)?.triggers;
    let position = match neighbour {
        Some((name, offset)) => {
            offset
                + triggers
                    .iter()
                    .position(|other| other.name == name)
                    .ok_or_else(|| session.missing_part("trigger", &table, &name, target.origin))?
        }
        None => triggers.len(),
    };
    let trigger = Named {
        name: target.name.name,
        definition,
        meta: Meta { owner: preamble.definer, ..Meta::at(target.origin) },
    };
    session.schema.edit_relation(&table, |table| table.triggers.insert(position, trigger));
    Ok(())
}
