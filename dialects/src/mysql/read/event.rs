//! `CREATE EVENT` and `ALTER EVENT`.

use ddlplan_model::{
    EventStatus, Incidental, Interval, Kind, Meta, Moment, MomentSource, Name, Object, Schedule,
    ScheduledEvent,
};
use ddlplan_read::analysis::words;
use ddlplan_read::{Cursor, Result, Session, WrittenName};

use super::constant::{Literal, datetime_fields};
use super::{CreateTarget, Preamble, objects, program};
use crate::mysql::types::Class;

const STATUSES: [(&str, EventStatus); 4] = [
    ("DISABLE ON SLAVE", EventStatus::DisabledOnReplica),
    ("DISABLE ON REPLICA", EventStatus::DisabledOnReplica),
    ("DISABLE", EventStatus::Disabled),
    ("ENABLE", EventStatus::Enabled),
];
const STOPS: &[&str] = &["STARTS", "ENDS", "ON", "RENAME", "ENABLE", "DISABLE", "COMMENT", "DO"];

/// The clauses between an event's schedule and its body.
#[derive(Default)]
struct Clauses {
    preserved: Option<bool>,
    new_name: Option<WrittenName>,
    status: Option<EventStatus>,
    comment: Option<String>,
}

impl Clauses {
    fn parse(cursor: &mut Cursor<'_>) -> Result<Self> {
        Ok(Self {
            preserved: cursor
                .choose(&[("ON COMPLETION PRESERVE", true), ("ON COMPLETION NOT PRESERVE", false)]),
            new_name: cursor.after("RENAME TO", Cursor::written_name)?,
            status: cursor.choose(&STATUSES),
            comment: cursor.after("COMMENT", Cursor::string)?,
        })
    }

    fn apply(&self, event: &mut ScheduledEvent) {
        event.preserved = self.preserved.unwrap_or(event.preserved);
        event.status = self.status.unwrap_or(event.status);
        if let Some(comment) = &self.comment {
            event.meta.comment = Some(comment.as_str().into()).filter(|_| !comment.is_empty());
        }
    }
}

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, preamble: Preamble) -> Result<()> {
    let target = CreateTarget::parse(session, cursor, preamble.on_existing)?;
    cursor.expect("ON SCHEDULE")?;
    let (schedule, clauses) = (schedule(session, cursor)?, Clauses::parse(cursor)?);
    cursor.expect("DO")?;
    let body = program::body(session, cursor, None)?;
    let former_names =
        cursor.statement_hints().into_iter().map(|former| target.name.sibling(former.name)).collect();
    let meta =
        Meta { owner: preamble.definer, former_names: Incidental(former_names), ..Meta::at(target.origin) };
    let mut event = ScheduledEvent {
        name: target.name.clone(),
        schedule,
        preserved: false,
        status: EventStatus::Enabled,
        body,
        meta,
    };
    clauses.apply(&mut event);

    let existing = objects::find(session, Kind::Event, &target.name).map(|found| found.id());
    if target.should_create(existing.is_some(), "event")? {
        existing.iter().for_each(|id| session.schema.remove(id));
        session.create(Object::Event(event));
    }
    Ok(())
}

pub fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>, preamble: Preamble) -> Result<()> {
    let target = objects::existing(session, Kind::Event, &cursor.written_name()?)?;
    let schedule = cursor.after("ON SCHEDULE", |cursor| schedule(session, cursor))?;
    let clauses = Clauses::parse(cursor)?;
    let body = cursor.after("DO", |cursor| program::body(session, cursor, None))?;
    session.schema.edit(&target.id, |object| {
        let Object::Event(event) = object else { return };
        clauses.apply(event);
        event.meta.owner = preamble.definer;
        schedule.into_iter().for_each(|schedule| event.schedule = schedule);
        body.into_iter().for_each(|body| event.body = body);
    });
    clauses.new_name.map_or(Ok(()), |to| objects::rename(session, target, &to))
}

fn schedule(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<Schedule> {
    if cursor.expect_choice(&[("AT", true), ("EVERY", false)])? {
        return moment(session, cursor).map(Schedule::At);
    }
    let mut ahead = cursor.clone();
    let text = cursor.expression(STOPS)?.text.into_owned();
    let length = match (Literal::parse(&mut ahead), ahead.advance()) {
        (Some(Literal::Number(amount) | Literal::Text(amount)), unit) if ahead.mark() == cursor.mark() => {
            let fields = amount.split(|c: char| !c.is_ascii_digit()).filter_map(|field| field.parse().ok());
            format!("{:?} {}", fields.collect::<Vec<u64>>(), unit.to_ascii_lowercase())
        }
        _ => words(&text, session.syntax, |_, _| false),
    };
    Ok(Schedule::Every {
        interval: Interval { length: Name::new(length), text: Incidental(text) },
        starts: cursor.after("STARTS", |cursor| moment(session, cursor))?,
        ends: cursor.after("ENDS", |cursor| moment(session, cursor))?,
    })
}

fn moment(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<Moment> {
    let mut ahead = cursor.clone();
    let text = cursor.expression(STOPS)?.text.into_owned();
    let (normal, source) = match Literal::parse(&mut ahead).filter(|_| ahead.mark() == cursor.mark()) {
        Some(Literal::Text(value)) if let Some((fields, _)) = datetime_fields(&value, Class::DateTime) => (
            format!("{fields:?}"),
            if session.settings.in_dump { MomentSource::Dump } else { MomentSource::Constant },
        ),
        _ => (words(&text, session.syntax, |_, _| false), MomentSource::Computed),
    };
    Ok(Moment { normal, text: Incidental(text), source: Incidental(source) })
}
