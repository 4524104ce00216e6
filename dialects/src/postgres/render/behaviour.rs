//! Triggers, rules and policies.

use ddlplan_model::{
    Firing, Item, Named, Policy, Relation, Role, Rule, Trigger, TriggerAction, TriggerLevel, string_literal,
};
use ddlplan_render::{Clauses, Writer, deferral, list};

pub fn trigger(
    writer: &Writer<'_>,
    table: &Relation,
    Named { name, definition: trigger, .. }: &Named<Trigger>,
) -> String {
    let timing = trigger.timing.keyword();
    let events = writer.events(trigger, " OR ");
    let constraint = trigger.constraint.as_ref();
    let action = match &trigger.action {
        TriggerAction::Call { function, arguments } => format!(
            "EXECUTE FUNCTION {}({})",
            writer.search_path_name(function),
            list(arguments.iter().map(|argument| string_literal(argument)))
        ),
        TriggerAction::Run(body) => body.code.text().to_owned(),
    };
    Clauses::new("CREATE")
        .when(constraint.is_some(), "CONSTRAINT")
        .then(format!("TRIGGER {} {timing} {events} ON {}", writer.name(name), writer.qualified(&table.name)))
        .maybe(
            constraint
                .and_then(|constraint| constraint.from.as_ref())
                .map(|from| format!("FROM {}", writer.qualified(from))),
        )
        .maybe(constraint.and_then(|constraint| deferral(constraint.deferral)))
        .when(trigger.old_table.is_some() || trigger.new_table.is_some(), "\n    REFERENCING")
        .maybe(trigger.old_table.as_ref().map(|alias| format!("OLD TABLE AS {}", writer.name(alias))))
        .maybe(trigger.new_table.as_ref().map(|alias| format!("NEW TABLE AS {}", writer.name(alias))))
        .then(if trigger.level == TriggerLevel::Row {
            "\n    FOR EACH ROW"
        } else {
            "\n    FOR EACH STATEMENT"
        })
        .maybe(trigger.condition.as_ref().map(|condition| format!("WHEN ({})", condition.text())))
        .then(action)
        .end()
}

pub fn rule(
    writer: &Writer<'_>,
    table: &Relation,
    Named { name, definition: rule, .. }: &Named<Rule>,
) -> String {
    Clauses::new(format!(
        "CREATE RULE {} AS ON {} TO {}",
        writer.name(name),
        rule.event.keyword(),
        writer.qualified(&table.name)
    ))
    .maybe(rule.condition.as_ref().map(|condition| format!("\n    WHERE {}", condition.text())))
    .then(if rule.instead { "\n    DO INSTEAD" } else { "\n    DO ALSO" })
    .then(rule.actions.as_ref().map_or("NOTHING", |actions| actions.text()))
    .end()
}

fn firing_of(item: Item<'_>) -> Option<Firing> {
    match item {
        Item::Trigger(_, trigger) => Some(trigger.definition.firing),
        Item::Rule(_, rule) => Some(rule.definition.firing),
        _ => None,
    }
}

/// Returns the statement that enables or disables a trigger or rule.
pub fn firing(writer: &Writer<'_>, item: Item<'_>) -> Option<String> {
    let verb = match firing_of(item)? {
        Firing::Enabled => "ENABLE",
        Firing::Disabled => "DISABLE",
        Firing::Replica => "ENABLE REPLICA",
        Firing::Always => "ENABLE ALWAYS",
    };
    let (table, kind) = (writer.qualified(&item.relation()?.name), item.kind().noun().to_ascii_uppercase());
    Some(format!("ALTER TABLE {table} {verb} {kind} {}", writer.name(item.part_name()?)))
}

pub fn non_default_firing(writer: &Writer<'_>, item: Item<'_>) -> Option<String> {
    let is_override = matches!(item, Item::Trigger(_, trigger) if trigger.definition.inherited);
    firing(writer, item).filter(|_| is_override || firing_of(item) != Some(Firing::Enabled))
}

/// Returns the statement that resets a partition's copy of a trigger to the firing mode of the parent's trigger.
pub fn reset_firing_to_parent(
    writer: &Writer<'_>,
    partition: &Relation,
    copy: &Named<Trigger>,
) -> Option<String> {
    let Item::Trigger(_, original) = writer.schemas.old.inherited_trigger(partition, &copy.name)? else {
        return None;
    };
    firing(writer, Item::Trigger(partition, original))
}

pub fn policy(
    writer: &Writer<'_>,
    table: &Relation,
    Named { name, definition: policy, .. }: &Named<Policy>,
) -> String {
    Clauses::new(format!("CREATE POLICY {} ON {}", writer.name(name), writer.qualified(&table.name)))
        .when(policy.restrictive, "AS RESTRICTIVE")
        .maybe(policy.command.map(|command| format!("FOR {}", command.keyword())))
        .maybe((policy.roles != [Role::Public]).then(|| roles(writer, policy)))
        .then(conditions(policy))
        .end()
}

pub fn alter_policy(
    writer: &Writer<'_>,
    table: &Relation,
    Named { name, definition: policy, .. }: &Named<Policy>,
) -> String {
    let opening = format!("ALTER POLICY {} ON {}", writer.name(name), writer.qualified(&table.name));
    Clauses::new(opening).then(roles(writer, policy)).then(conditions(policy)).end()
}

fn roles(writer: &Writer<'_>, policy: &Policy) -> String {
    format!("TO {}", list(policy.roles.iter().map(|role| writer.role(role))))
}

fn conditions(policy: &Policy) -> Clauses {
    Clauses::default()
        .maybe(policy.using.as_ref().map(|condition| format!("\n    USING ({})", condition.text())))
        .maybe(policy.check.as_ref().map(|condition| format!("\n    WITH CHECK ({})", condition.text())))
}
