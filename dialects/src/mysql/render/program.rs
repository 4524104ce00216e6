//! Objects that run with a definer's privileges: views, triggers, routines and events.

use ddlplan_model::{
    DataAccess, EventStatus, Item, Named, Pair, ParameterMode, Relation, Role, Routine, RoutineBody,
    RoutineDefinition, RoutineTraits, Schedule, ScheduledEvent, Trigger, View, Volatility,
};
use ddlplan_render::{Clauses, Statements, Writer, list};

use super::sql_mode::as_strict_as_server;
use crate::mysql::read::{ALGORITHM, SECURITY};
use crate::mysql::types::string;
use crate::mysql::{Feature, MySql};

/// Returns the `DEFINER` clause of `item`. If `item` replaces `counterpart`, it keeps that object's definer.
fn definer(writer: &Writer<'_>, item: Item<'_>, counterpart: Option<Item<'_>>) -> Option<String> {
    match *writer.owner_for(item, counterpart)? {
        Role::Named(account) => Some(format!("DEFINER = {account}")),
        Role::Current | Role::Public => None,
    }
}

pub fn view(
    writer: &Writer<'_>,
    verb: &str,
    relation: &Relation,
    view: &View,
    counterpart: Option<Item<'_>>,
) -> String {
    let option = |name| relation.storage.options.get(name).map(|value| format!("{name} {value}"));
    let opening = Clauses::new(verb)
        .maybe(option(ALGORITHM))
        .maybe(definer(writer, Item::Relation(relation), counterpart))
        .maybe(option(SECURITY));
    writer.view_definition(&opening.end(), relation, view).end()
}

pub fn trigger(
    writer: &Writer<'_>,
    table: &Relation,
    trigger: &Named<Trigger>,
    counterpart: Option<Item<'_>>,
) -> String {
    let definition = &trigger.definition;
    Clauses::new("CREATE")
        .maybe(definer(writer, Item::Trigger(table, trigger), counterpart))
        .then(format!("TRIGGER {}", writer.qualified(&table.name.sibling(trigger.name.clone()))))
        .then(definition.timing.keyword())
        .then(writer.events(definition, ", "))
        .then(format!("ON {} FOR EACH ROW", writer.qualified(&table.name)))
        .maybe(definition.body().map(|body| format!("\n{}", body.code.text())))
        .end()
}

pub fn routine(writer: &Writer<'_>, verb: &str, routine: &Routine, counterpart: Option<Item<'_>>) -> String {
    let RoutineDefinition { parameters, returns, body, traits, .. } = &routine.definition;
    let parameters = parameters.iter().map(|parameter| {
        Clauses::default()
            .when(parameter.mode == ParameterMode::Out, "OUT")
            .when(parameter.mode == ParameterMode::InOut, "INOUT")
            .maybe(parameter.name.as_ref().map(|name| writer.name(name)))
            .then(writer.data_type(&parameter.data_type))
            .end()
    });
    Clauses::new(verb)
        .maybe(definer(writer, Item::Routine(routine), counterpart))
        .then(format!("{}({})", writer.target(&Item::Routine(routine).target()), list(parameters)))
        .maybe(returns.data_type().map(|data_type| format!("RETURNS {}", writer.data_type(data_type))))
        .when(traits.volatility == Volatility::Immutable, "DETERMINISTIC")
        .when(traits.data_access.is_some(), data_access(traits))
        .when(!traits.security_definer, security(traits))
        .maybe(routine.meta.comment.as_ref().map(|text| format!("COMMENT {}", string(text))))
        .maybe(if let RoutineBody::Program(body) = body {
            Some(format!("\n{}", body.code.text()))
        } else {
            None
        })
        .end()
}

fn data_access(traits: &RoutineTraits) -> &'static str {
    match traits.data_access {
        None => "CONTAINS SQL",
        Some(DataAccess::NoSql) => "NO SQL",
        Some(DataAccess::Reads) => "READS SQL DATA",
        Some(DataAccess::Modifies) => "MODIFIES SQL DATA",
    }
}

fn security(traits: &RoutineTraits) -> &'static str {
    if traits.security_definer { "SQL SECURITY DEFINER" } else { "SQL SECURITY INVOKER" }
}

impl MySql {
    /// Alters a routine. Dropping and recreating it is the last resort, because that drops its grants.
    pub(super) fn alter_routine(&self, writer: &Writer<'_>, routines: Pair<&Routine>) -> Statements {
        let (Pair { old, new }, items) = (routines, routines.map(Item::Routine));
        let target = writer.target(&items.new.target());
        let keeps_definer = writer.owner_for(items.new, Some(items.old)) == old.meta.owner;
        if keeps_definer && self.can_alter_routine(routines) {
            let traits = &new.definition.traits;
            let clauses = Clauses::new(format!("ALTER {target}"))
                .when(routines.differs(|routine| routine.definition.traits.data_access), data_access(traits))
                .when(
                    routines.differs(|routine| routine.definition.traits.security_definer),
                    security(traits),
                )
                .maybe(
                    routines.differs(|routine| &routine.meta.comment).then(|| {
                        format!("COMMENT {}", string(new.meta.comment.as_deref().unwrap_or_default()))
                    }),
                );
            vec![clauses.end()]
        } else if self.has(Feature::ReplaceRoutines) {
            as_strict_as_server(routine(writer, "CREATE OR REPLACE", new, Some(items.old)))
        } else {
            [
                vec![format!("DROP {target}")],
                as_strict_as_server(routine(writer, "CREATE", new, Some(items.old))),
            ]
            .concat()
        }
    }

    /// Returns whether `ALTER` can make the change, ignoring the definer.
    pub(in crate::mysql) fn can_alter_routine(&self, routines: Pair<&Routine>) -> bool {
        let is_redefined = routines.map(|routine| &routine.definition).differs(|routine| {
            (&routine.parameters, &routine.returns, &routine.body, routine.traits.volatility)
        });
        let keeps_old_comment = self.has(Feature::StickyRoutineComments)
            && routines.old.meta.comment.is_some()
            && routines.new.meta.comment.is_none();
        !is_redefined && !keeps_old_comment
    }
}

pub fn event(writer: &Writer<'_>, event: &ScheduledEvent, counterpart: Option<Item<'_>>) -> String {
    Clauses::new("CREATE")
        .maybe(definer(writer, Item::Event(event), counterpart))
        .then(format!("EVENT {}", writer.qualified(&event.name)))
        .then(schedule(&event.schedule))
        .when(event.preserved, completion(event))
        .when(event.status != EventStatus::Enabled, status(event))
        .maybe(event.meta.comment.as_ref().map(|text| format!("COMMENT {}", string(text))))
        .then(format!("\nDO {}", event.body.code.text()))
        .end()
}

/// Returns an `ALTER EVENT` that omits an unchanged schedule, because repeating the schedule would restart it.
pub fn alter_event(writer: &Writer<'_>, events: Pair<&ScheduledEvent>) -> String {
    let Pair { old, new } = events;
    Clauses::new("ALTER")
        .maybe(definer(writer, Item::Event(new), Some(Item::Event(old))))
        .then(format!("EVENT {}", writer.qualified(&new.name)))
        .maybe((!old.schedule.agrees_with(&new.schedule)).then(|| schedule(&new.schedule)))
        .then(completion(new))
        .when(old.status != new.status, status(new))
        .maybe(
            (old.meta.comment != new.meta.comment)
                .then(|| format!("COMMENT {}", string(new.meta.comment.as_deref().unwrap_or_default()))),
        )
        .maybe((old.body != new.body).then(|| format!("\nDO {}", new.body.code.text())))
        .end()
}

fn schedule(schedule: &Schedule) -> Clauses {
    match schedule {
        Schedule::At(moment) => Clauses::new(format!("ON SCHEDULE AT {}", *moment.text)),
        Schedule::Every { interval, starts, ends } => {
            Clauses::new(format!("ON SCHEDULE EVERY {}", *interval.text))
                .maybe(starts.as_ref().map(|moment| format!("STARTS {}", *moment.text)))
                .maybe(ends.as_ref().map(|moment| format!("ENDS {}", *moment.text)))
        }
    }
}

fn completion(event: &ScheduledEvent) -> &'static str {
    if event.preserved { "ON COMPLETION PRESERVE" } else { "ON COMPLETION NOT PRESERVE" }
}

fn status(event: &ScheduledEvent) -> &'static str {
    match event.status {
        EventStatus::Enabled => "ENABLE",
        EventStatus::Disabled => "DISABLE",
        EventStatus::DisabledOnReplica => "DISABLE ON SLAVE",
    }
}
