//! Triggers, rules and policies.

use ddlplan_model::{
    Event, Expression, Firing, Incidental, Item, Meta, Name, Named, OmittedClauses, Policy, QualifiedName,
    Relation, Role, Rule, Timing, Trigger, TriggerAction, TriggerConstraint, TriggerLevel, Usage,
};
use ddlplan_read::grammar::{OnExisting, constraint_attributes, role};
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};

fn event(cursor: &mut Cursor<'_>) -> Result<Event> {
    cursor.expect_choice(&Event::ALL.map(|event| (event.keyword(), event)))
}

/// A trigger, rule or policy to add to a relation, and what to do if one of that name exists.
struct Addition<T> {
    noun: &'static str,
    name: WrittenName,
    definition: T,
    on_existing: OnExisting,
}

impl<T> Addition<T> {
    fn apply(
        self,
        session: &mut Session<'_>,
        cursor: &Cursor<'_>,
        table: &QualifiedName,
        parts: fn(&mut Relation) -> &mut Vec<Named<T>>,
    ) -> Result<()> {
        let Self { noun, name: WrittenName { name, origin, .. }, definition, on_existing } = self;
        let meta = Meta { former_names: Incidental(cursor.statement_hints()), ..Meta::at(origin) };
        let add = |relation: &mut Relation| {
            let parts = parts(relation);
            match parts.iter_mut().find(|part| part.name == name) {
                Some(existing) if on_existing == OnExisting::Replace => existing.definition = definition,
                Some(_) => {
                    return Err(ReadError::duplicate(noun, &format_args!("{name} on {table}"), origin));
                }
                None => parts.push(Named { name, definition, meta }),
            }
            Ok(())
        };
        session.schema.edit_relation(table, add).unwrap_or(Ok(()))
    }
}

pub fn create_trigger(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    on_existing: OnExisting,
) -> Result<()> {
    let is_constraint = cursor.eat("CONSTRAINT");
    cursor.expect("TRIGGER")?;
    let name = cursor.column_name()?;
    let timing = cursor.expect_choice(&[
        ("BEFORE", Timing::Before),
        ("AFTER", Timing::After),
        ("INSTEAD OF", Timing::InsteadOf),
    ])?;
    let (mut events, mut update_of) = (Vec::new(), Vec::new());
    while events.is_empty() || cursor.eat("OR") {
        events.push(event(cursor)?);
        update_of.extend(
            cursor.after("OF", |cursor| cursor.separated(Cursor::column_name))?.into_iter().flatten(),
        );
    }
    events.sort_unstable();
    cursor.expect("ON")?;
    let table = session.find_relation(&cursor.written_name()?)?;
    let update_of =
        update_of.iter().map(|name| Ok(name.column_in(table)?.name.clone())).collect::<Result<_>>()?;
    let from =
        cursor.after("FROM", |cursor| Ok(session.find_relation(&cursor.written_name()?)?.name.clone()))?;
    let deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
    let mut transition = [None, None];
    cursor.eat("REFERENCING");
    while let Some(side) = cursor.choose(&[("OLD TABLE", 0), ("NEW TABLE", 1)]) {
        cursor.eat("AS");
        transition[side] = Some(cursor.name()?);
    }
    let levels = [("ROW", TriggerLevel::Row), ("STATEMENT", TriggerLevel::Statement)];
    let level = if cursor.eat_any(&["FOR EACH", "FOR"]) {
        cursor.expect_choice(&levels)?
    } else {
        TriggerLevel::Statement
    };
    let condition = cursor.after("WHEN", |cursor| {
        session.expression(&cursor.parenthesized()?, Usage::RowCondition, Some(table))
    })?;
    cursor.expect_choice(&[("EXECUTE FUNCTION", ()), ("EXECUTE PROCEDURE", ())])?;
    let function = cursor.written_label()?;
    let [old_table, new_table] = transition;
    let definition = Trigger {
        timing,
        events,
        update_of,
        level,
        old_table,
        new_table,
        condition,
        constraint: is_constraint.then_some(TriggerConstraint { from, deferral }),
        action: TriggerAction::Call {
            function: session.scope(None).routine_name(function.namespace.as_ref(), &function.name),
            arguments: cursor.list_or_empty(Cursor::setting_value)?,
        },
        omitted_clauses: OmittedClauses::default(),
        firing: Firing::Enabled,
        inherited: false,
    };
    let table = table.name.clone();
    Addition { noun: "trigger", name, definition, on_existing }
        .apply(session, cursor, &table, |table| &mut table.triggers)
}

pub fn create_rule(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    on_existing: OnExisting,
) -> Result<()> {
    let name = cursor.column_name()?;
    cursor.expect("AS ON")?;
    if cursor.is("SELECT") {
        return Err(cursor.error("a rule on SELECT is not supported", "write it as `CREATE OR REPLACE VIEW`"));
    }
    let event = event(cursor)?;
    cursor.expect("TO")?;
    let table = session.find_relation(&cursor.written_name()?)?;
    let condition = cursor.after("WHERE", |cursor| {
        session.expression(&cursor.expression(&["DO"])?, Usage::RowCondition, Some(table))
    })?;
    cursor.expect("DO")?;
    let instead = cursor.choose(&[("INSTEAD", true), ("ALSO", false)]).unwrap_or(false);
    let actions = (!cursor.eat("NOTHING"))
        .then(|| session.expression(&cursor.rest_before(&[])?, Usage::RuleActions, Some(table)));
    let definition =
        Rule { event, condition, instead, actions: actions.transpose()?, firing: Firing::Enabled };
    let table = table.name.clone();
    Addition { noun: "rule", name, definition, on_existing }
        .apply(session, cursor, &table, |table| &mut table.rules)
}

/// Applies `ENABLE` or `DISABLE` to a trigger or rule.
pub fn set_firing(session: &mut Session<'_>, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<()> {
    let firing = cursor.expect_choice(&[
        ("ENABLE REPLICA", Firing::Replica),
        ("ENABLE ALWAYS", Firing::Always),
        ("ENABLE", Firing::Enabled),
        ("DISABLE", Firing::Disabled),
    ])?;
    let noun = cursor.expect_choice(&[("TRIGGER", "trigger"), ("RULE", "rule")])?;
    let only = (!cursor.eat_any(&["ALL", "USER"])).then(|| cursor.column_name()).transpose()?;
    if let (Some(only), "trigger") = (&only, noun)
        && let Some(Item::Trigger(_, original)) =
            session.schema.inherited_trigger(session.relation(table, only.origin)?, &only.name)
    {
        let definition = Trigger { firing, inherited: true, ..original.definition.clone() };
        let copy = (firing != original.definition.firing).then(|| Named {
            name: only.name.clone(),
            definition,
            meta: Meta::at(only.origin),
        });
        session.schema.edit_relation(table, |partition| {
            partition.triggers.retain(|trigger| trigger.name != only.name);
            partition.triggers.extend(copy);
        });
        return Ok(());
    }
    let changed = session.schema.edit_relation(table, |relation| {
        let mut states: Vec<_> = match noun {
            "rule" => {
                relation.rules.iter_mut().map(|rule| (&rule.name, &mut rule.definition.firing)).collect()
            }
            _ => relation
                .triggers
                .iter_mut()
                .map(|trigger| (&trigger.name, &mut trigger.definition.firing))
                .collect(),
        };
        states.retain(|(name, _)| only.as_ref().is_none_or(|only| only.name == **name));
        states.iter_mut().for_each(|(_, state)| **state = firing);
        states.len()
    });
    match only {
        Some(only) if changed == Some(0) => Err(session.missing_part(noun, table, &only.name, only.origin)),
        _ => Ok(()),
    }
}

pub fn create_policy(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let name = cursor.column_name()?;
    cursor.expect("ON")?;
    let table = session.find_relation(&cursor.written_name()?)?;
    let restrictive = cursor.choose(&[("AS PERMISSIVE", false), ("AS RESTRICTIVE", true)]).unwrap_or(false);
    let command = if cursor.eat("FOR ALL") { None } else { cursor.after("FOR", event)? };
    let mut definition = Policy { restrictive, command, roles: vec![Role::Public], using: None, check: None };
    policy_clauses(session, cursor, table, &mut definition)?;
    let table = table.name.clone();
    Addition { noun: "policy", name, definition, on_existing: OnExisting::Fail }.apply(
        session,
        cursor,
        &table,
        |table| &mut table.policies,
    )
}

pub fn alter_policy(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    table: &QualifiedName,
    name: &Name,
) -> Result<bool> {
    let relation = session.relation(table, cursor.origin())?;
    let Some(position) = relation.policies.iter().position(|policy| policy.name == *name) else {
        return Ok(false);
    };
    let mut definition = relation.policies[position].definition.clone();
    policy_clauses(session, cursor, relation, &mut definition)?;
    session.schema.edit_relation(table, |relation| relation.policies[position].definition = definition);
    Ok(true)
}

fn policy_clauses(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    table: &Relation,
    policy: &mut Policy,
) -> Result<()> {
    if let Some(mut roles) = cursor.after("TO", |cursor| cursor.separated(role))? {
        roles.sort();
        roles.dedup();
        policy.roles = if roles.contains(&Role::Public) { vec![Role::Public] } else { roles };
    }
    let condition = |cursor: &mut Cursor<'_>| -> Result<Expression> {
        session.expression(&cursor.parenthesized()?, Usage::Condition, Some(table))
    };
    policy.using = cursor.after("USING", condition)?.or(policy.using.take());
    policy.check = cursor.after("WITH CHECK", condition)?.or(policy.check.take());
    Ok(())
}
