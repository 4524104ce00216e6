//! SQLite resolves the names in views, triggers and foreign keys only when it uses them. This module therefore binds
//! them again whenever their current meaning matters.

use ddlplan_model::{
    Analysis, Case, Column, DataType, Expression, ForeignKey, Incidental, IndexKind, Item, KeyValue, Name,
    Object, Origin, QualifiedName, Reference, Relation, RelationBody, Schema, TriggerAction, Usage,
};
use ddlplan_read::analysis::{analyze_leniently, offset_in_text, with_token_comparison};
use ddlplan_read::{Lexer, Result, Session, Snippet};
use rustc_hash::FxHashSet;

use super::may_be_string;
use crate::sqlite::PROFILE;

pub struct Bound {
    pub expression: Expression,
    columns: Vec<Name>,
    /// The error message for the first name that does not resolve.
    dangling: Option<String>,
    /// Whether the unresolved name is in double quotes, which makes SQLite treat it as a string.
    is_string: bool,
}

pub fn bind(
    session: &Session<'_>,
    snippet: &Snippet<'_>,
    usage: Usage<'_>,
    table: Option<&Relation>,
) -> Result<Bound> {
    let (analyzed, invalid) = analyze_leniently(&snippet.text, usage, &session.scope(table))
        .map_err(|invalid| snippet.error(invalid))?;
    let is_string =
        invalid.as_ref().is_some_and(|invalid| snippet.text[offset_in_text(invalid)..].starts_with('"'));
    if let Some(invalid) = invalid.as_ref().filter(|invalid| offset_in_text(invalid) == snippet.text.len()) {
        return Err(snippet.error(invalid.clone()));
    }
    let unknown = analyzed.unknown_relations.first().map(|(name, _)| format!("there is no table `{name}`"));
    Ok(Bound {
        expression: with_token_comparison(&analyzed.expression, session.syntax, may_be_string),
        columns: analyzed.columns.into_iter().filter_map(|column| column.name).collect(),
        is_string: is_string && unknown.is_none(),
        dangling: unknown.or(invalid.map(|invalid| invalid.message().to_owned())),
    })
}

fn bind_again(
    session: &Session<'_>,
    expression: &Expression,
    usage: Usage<'_>,
    table: Option<&Relation>,
) -> Option<Bound> {
    let snippet = Snippet { text: expression.text().into(), origin: Origin { file: 0, offset: 0 } };
    bind(session, &snippet, usage, table).ok()
}

/// Binds a view's query again. If the view has no column list, its columns are derived from the query and do not count
/// as a difference between schemas.
pub fn bind_view(session: &Session<'_>, relation: &mut Relation) {
    let RelationBody::View(view) = &mut relation.body else { return };
    let Some(bound) = bind_again(session, &view.query, Usage::Query, None) else { return };
    view.query = bound.expression;
    if !*view.names_columns {
        let mut seen = FxHashSet::default();
        let column = |name| Column { local: Incidental(false), ..Column::new(name, DataType::unknown()) };
        relation.columns =
            bound.columns.into_iter().filter(|name| seen.insert(name.lowercase())).map(column).collect();
    }
}

pub fn rebind(session: &mut Session<'_>) {
    for name in views_in_order(&session.schema) {
        update(session, &name, bind_view);
    }
    let differs_in_case = |key: &ForeignKey| {
        let mut normalized = key.clone();
        match_declared_case(&mut normalized, &session.schema);
        normalized != *key
    };
    let users = session.schema.relations().filter(|user| {
        !user.triggers.is_empty() || user.foreign_keys.iter().any(|key| differs_in_case(&key.definition))
    });
    for name in users.map(|user| user.name.clone()).collect::<Vec<_>>() {
        update(session, &name, |session, relation| {
            relation
                .foreign_keys
                .iter_mut()
                .for_each(|key| match_declared_case(&mut key.definition, &session.schema));
            bind_triggers(session, relation);
        });
    }
}

fn update(session: &mut Session<'_>, name: &QualifiedName, change: impl Fn(&Session<'_>, &mut Relation)) {
    if let Some(mut relation) = session.schema.relation(name).cloned() {
        change(session, &mut relation);
        session.schema.insert(Object::Relation(relation));
    }
}

/// Returns the names of all views, each after the views that it reads.
fn views_in_order(schema: &Schema) -> Vec<QualifiedName> {
    let mut pending: Vec<_> =
        schema.relations().filter(|relation| relation.view().is_some()).map(|view| (view, false)).collect();
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    while let Some((relation, is_ready)) = pending.pop() {
        if is_ready {
            order.push(relation.name.clone());
        } else if let Some(view) = relation.view().filter(|_| seen.insert(&relation.name)) {
            pending.push((relation, true));
            let sources = view
                .query
                .references()
                .filter(|used| matches!(used, Reference::Relation(_)))
                .filter_map(Reference::subject);
            pending.extend(
                sources
                    .filter_map(|name| schema.relation(&schema.relation_spelling(name.clone())))
                    .map(|source| (source, false)),
            );
        }
    }
    order
}

fn bind_triggers(session: &Session<'_>, relation: &mut Relation) {
    let table = session.schema.relation(&relation.name);
    let refresh = |expression: &mut Expression, usage| {
        bind_again(session, expression, usage, table)
            .into_iter()
            .for_each(|bound| *expression = bound.expression);
    };
    for trigger in relation.triggers.iter_mut().map(|trigger| &mut trigger.definition) {
        match_column_case(&mut trigger.update_of, table);
        trigger.condition.iter_mut().for_each(|condition| refresh(condition, Usage::RowCondition));
        if let TriggerAction::Run(body) = &mut trigger.action {
            refresh(&mut body.code, Usage::TriggerBody);
        }
    }
}

fn match_declared_case(key: &mut ForeignKey, schema: &Schema) {
    key.table = schema.relation_spelling(key.table.clone());
    match_column_case(&mut key.referenced, schema.relation(&key.table));
}

fn match_column_case(names: &mut [Name], table: Option<&Relation>) {
    for name in names {
        if let Some(column) = table.and_then(|table| table.find_column(name, Case::Ignored)) {
            *name = column.name.clone();
        }
    }
}

/// Returns whether SQLite can enforce `key`, which requires a unique key on exactly the referenced columns.
pub fn has_parent_key(key: &ForeignKey, parent: &Relation) -> bool {
    parent.indexes.iter().map(|index| &index.definition).any(|index| match key.referenced.is_empty() {
        true => index.kind == IndexKind::PrimaryKey && index.keys.len() == key.columns.len(),
        false => index.is_key_for(&key.referenced) && index.keys.iter().all(|key| key.detail.is_none()),
    })
}

pub fn report_dangling_names(session: &mut Session<'_>) {
    let (mut problems, mut has_any) = (Vec::new(), false);
    for relation in session.schema.relations() {
        Item::Relation(relation).walk(&mut |item| {
            let unbound = first_unbound(session, item);
            has_any |=
                unbound.is_some() || table_expressions(item).into_iter().any(has_string_in_double_quotes);
            let problem = unbound
                .filter(|bound| !bound.is_string)
                .and_then(|bound| bound.dangling)
                .or_else(|| foreign_key_problem(&session.schema, item));
            problems
                .extend(problem.zip(item.origin()).map(|(problem, origin)| (origin, item.target(), problem)));
        });
    }
    session.schema.has_dangling_names = has_any;
    for (origin, target, problem) in problems {
        session.warn(
            origin,
            format!("{target} will fail when it is used: {problem}"),
            "correct the name, or create the missing object",
        );
    }
}

fn first_unbound(session: &Session<'_>, item: Item<'_>) -> Option<Bound> {
    let unbound = |expression, usage, table| {
        bind_again(session, expression, usage, table).filter(|bound| bound.dangling.is_some())
    };
    match item {
        Item::Relation(relation) => unbound(&relation.view()?.query, Usage::Query, None),
        Item::Trigger(table, trigger) => {
            let condition = trigger
                .definition
                .condition
                .as_ref()
                .and_then(|condition| unbound(condition, Usage::RowCondition, Some(table)));
            condition.or_else(|| unbound(&trigger.definition.body()?.code, Usage::TriggerBody, Some(table)))
        }
        _ => None,
    }
}

fn table_expressions(item: Item<'_>) -> Vec<&Expression> {
    match item {
        Item::Column(_, column) => column.generated.iter().map(|generated| &generated.expression).collect(),
        Item::Check(_, check) => vec![&check.definition.condition],
        Item::Index(_, index) => {
            let keys = index.definition.keys.iter().filter_map(|key| {
                if let KeyValue::Expression(expression, _) = &key.value { Some(expression) } else { None }
            });
            keys.chain(&index.definition.predicate).collect()
        }
        _ => Vec::new(),
    }
}

fn has_string_in_double_quotes(expression: &Expression) -> bool {
    let Analysis { text, mentions, .. } = expression.analysis();
    let mut quoted =
        Lexer::new(text, PROFILE.lexicon).flatten().filter(|token| token.text(text).starts_with('"'));
    quoted.any(|token| mentions.iter().all(|mention| !mention.range.contains(&token.start)))
}

fn foreign_key_problem(schema: &Schema, item: Item<'_>) -> Option<String> {
    let Item::ForeignKey(_, key) = item else { return None };
    match schema.relation(&key.definition.table) {
        None => Some(format!("there is no table `{}`", key.definition.table)),
        Some(parent) => (!has_parent_key(&key.definition, parent))
            .then(|| format!("{} has no unique key on its columns", parent.name)),
    }
}
