//! `CREATE VIEW` and `CREATE TRIGGER`.

use ddlplan_model::{
    Column, DataType, GrantClass, Incidental, Meta, Named, Object, OmittedClauses, Part, Program, Relation,
    RelationBody, Timing, Trigger, Usage, View,
};
use ddlplan_read::{Cursor, ReadError, Result, Session};

use super::binding::{bind, bind_view};
use super::{CreateHeader, written_name};
use crate::shared::clauses::row_event;

pub fn create_view(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    create_header: CreateHeader,
) -> Result<()> {
    if !create_header.claim(session, cursor)? {
        return Ok(());
    }
    let stated = cursor.optional_list(Cursor::name)?;
    cursor.expect("AS")?;
    let query = bind(session, &cursor.rest_before(&[])?, Usage::Query, None)?.expression;
    let body = View {
        query,
        materialization: None,
        names_columns: Incidental(!stated.is_empty()),
        check_option: None,
    };
    let meta = session.new_meta(GrantClass::Table, &create_header.name, create_header.origin, Vec::new());
    let mut view = Relation::new(create_header.name, RelationBody::View(body), meta);
    view.columns = stated.into_iter().map(|name| Column::new(name, DataType::unknown())).collect();
    bind_view(session, &mut view);
    session.create(Object::Relation(view));
    Ok(())
}

pub fn create_trigger(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    create_header: CreateHeader,
) -> Result<()> {
    let timing = cursor.choose(&Timing::ALL.map(|timing| (timing.keyword(), timing)));
    let event = row_event(cursor)?;
    let columns = cursor.after("OF", |cursor| cursor.separated(Cursor::name))?.unwrap_or_default();
    cursor.expect("ON")?;
    let table = session.find_relation(&written_name(cursor)?)?;
    let omitted_clauses = OmittedClauses { timing: timing.is_none(), level: !cursor.eat("FOR EACH ROW") };
    let condition = cursor.after("WHEN", |cursor| cursor.expression(&["BEGIN"]))?;
    if !cursor.is("BEGIN") {
        return Err(cursor.expected("`BEGIN`"));
    }
    let code = bind(session, &cursor.rest_before(&[])?, Usage::TriggerBody, Some(table))?.expression;
    if session.schema.namespace_wide_part(Part::Trigger, &create_header.name).is_some() {
        return if create_header.if_not_exists {
            Ok(())
        } else {
            Err(ReadError::duplicate("trigger", &create_header.name, create_header.origin))
        };
    }

    let condition =
        condition.map(|text| bind(session, &text, Usage::RowCondition, Some(table))).transpose()?;
    let definition = Trigger {
        update_of: columns,
        condition: condition.map(|bound| bound.expression),
        omitted_clauses,
        ..Trigger::running(
            timing.unwrap_or(Timing::Before),
            event,
            Program { code, mentions: Incidental::default() },
        )
    };
    let trigger = Named { name: create_header.name.name, definition, meta: Meta::at(create_header.origin) };
    session.schema.edit_relation(&table.name.clone(), |table| table.triggers.push(trigger));
    Ok(())
}
