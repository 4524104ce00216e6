//! Mutable access to every place where an object names something.

use crate::{
    AggregateValue, BoundValue, Column, DataType, Expression, Key, KeyValue, Lineage, Name, Object,
    PartitionBound, QualifiedName, ReferentialAction, Relation, RelationBody, Returns, RoutineBody,
    RoutineDefinition, TriggerAction, TypeBody, Usage,
};

pub enum Slot<'a> {
    Expression(&'a mut Expression, Usage<'a>),
    /// The value of a partition bound, with the position of its key.
    Bound(&'a mut Expression, usize),
    Type(&'a mut DataType),
    /// A table, view or sequence.
    Relation(&'a mut QualifiedName),
    Routine(&'a mut QualifiedName, usize),
    /// A column of the named table, or of the object itself.
    Column(Option<&'a QualifiedName>, &'a mut Name),
}

type Visit<'v> = &'v mut dyn FnMut(Slot<'_>);

impl Object {
    /// Visits every slot. Column names come before the name of their table, and types before values of those types.
    pub fn visit_slots(&mut self, visit: Visit<'_>) {
        match self {
            Self::Relation(found) => relation(found, visit),
            Self::Routine(found) => routine(&mut found.definition, visit),
            Self::Sequence(sequence) => {
                if let Some(owner) = &mut sequence.owner {
                    visit(Slot::Column(Some(&owner.table), &mut owner.column));
                    visit(Slot::Relation(&mut owner.table));
                }
            }
            Self::Type(user_type) => match &mut user_type.body {
                TypeBody::Composite(attributes) => {
                    attributes.iter_mut().for_each(|attribute| column(attribute, visit))
                }
                TypeBody::Domain(domain) => {
                    visit(Slot::Type(&mut domain.base));
                    optional(&mut domain.default, Usage::Assigned(&domain.base), visit);
                    for check in &mut domain.checks {
                        visit(Slot::Expression(
                            &mut check.definition.condition,
                            Usage::DomainCondition(&domain.base),
                        ));
                    }
                }
                TypeBody::Enum(_) => {}
            },
            Self::Namespace(_)
            | Self::Extension(_)
            | Self::Event(_)
            | Self::DefaultGrants(_)
            | Self::Verbatim(_) => {}
        }
    }
}

fn optional(expression: &mut Option<Expression>, usage: Usage<'_>, visit: Visit<'_>) {
    expression.iter_mut().for_each(|expression| visit(Slot::Expression(expression, usage)));
}

fn own_columns(names: &mut [Name], visit: Visit<'_>) {
    names.iter_mut().for_each(|name| visit(Slot::Column(None, name)));
}

fn keys(keys: &mut [Key], visit: Visit<'_>) {
    for key in keys {
        match &mut key.value {
            KeyValue::Column(name) => visit(Slot::Column(None, name)),
            KeyValue::Expression(expression, _) => visit(Slot::Expression(expression, Usage::Key)),
        }
    }
}

fn column(column: &mut Column, visit: Visit<'_>) {
    visit(Slot::Type(&mut column.data_type));
    let usage = Usage::Assigned(&column.data_type);
    optional(&mut column.default, usage, visit);
    column
        .generated
        .iter_mut()
        .for_each(|generated| visit(Slot::Expression(&mut generated.expression, usage)));
    column.traits.iter_mut().for_each(|traits| optional(&mut traits.check, Usage::Condition, visit));
    column.identity.iter_mut().for_each(|identity| visit(Slot::Relation(&mut identity.sequence)));
}

fn lineage(lineage: &mut Lineage, visit: Visit<'_>) {
    let (parent, bound) = match lineage {
        Lineage::Inherits(parents) => {
            return parents.iter_mut().for_each(|parent| visit(Slot::Relation(parent)));
        }
        Lineage::PartitionOf(parent, bound) => (parent, bound),
    };
    visit(Slot::Relation(parent));
    let values: Vec<_> = match bound {
        PartitionBound::List(values) => values.iter_mut().map(|value| (0, value)).collect(),
        PartitionBound::Range { from, to } => {
            from.iter_mut().enumerate().chain(to.iter_mut().enumerate()).collect()
        }
        PartitionBound::Default | PartitionBound::Hash { .. } => Vec::new(),
    };
    for (position, value) in values {
        if let BoundValue::Value(expression) = value {
            visit(Slot::Bound(expression, position));
        }
    }
}

fn relation(relation: &mut Relation, visit: Visit<'_>) {
    relation.columns.iter_mut().for_each(|found| column(found, visit));
    match &mut relation.body {
        RelationBody::View(view) => visit(Slot::Expression(&mut view.query, Usage::Query)),
        RelationBody::Table(table) => {
            table.partitioning.iter_mut().for_each(|partitioning| keys(&mut partitioning.keys, visit));
            table.lineage.iter_mut().for_each(|found| lineage(found, visit));
            if let Some(scheme) = &mut table.scheme {
                keys(&mut scheme.split.keys, visit);
                scheme.subsplit.iter_mut().for_each(|split| keys(&mut split.keys, visit));
            }
            table.periods.iter_mut().for_each(|period| own_columns(&mut period.bounds, visit));
        }
    }
    for check in &mut relation.checks {
        visit(Slot::Expression(&mut check.definition.condition, Usage::Condition));
    }
    for index in relation.indexes.iter_mut().map(|index| &mut index.definition) {
        keys(&mut index.keys, visit);
        own_columns(&mut index.include, visit);
        optional(&mut index.predicate, Usage::Condition, visit);
    }
    for key in relation.foreign_keys.iter_mut().map(|key| &mut key.definition) {
        own_columns(&mut key.columns, visit);
        if let ReferentialAction::SetNull(columns) | ReferentialAction::SetDefault(columns) =
            &mut key.on_delete
        {
            own_columns(columns, visit);
        }
        key.referenced.iter_mut().for_each(|name| visit(Slot::Column(Some(&key.table), name)));
        visit(Slot::Relation(&mut key.table));
    }
    for trigger in relation.triggers.iter_mut().map(|trigger| &mut trigger.definition) {
        own_columns(&mut trigger.update_of, visit);
        optional(&mut trigger.condition, Usage::RowCondition, visit);
        trigger
            .constraint
            .iter_mut()
            .flat_map(|constraint| &mut constraint.from)
            .for_each(|from| visit(Slot::Relation(from)));
        match &mut trigger.action {
            TriggerAction::Call { function, .. } => visit(Slot::Routine(function, 0)),
            TriggerAction::Run(body) => visit(Slot::Expression(&mut body.code, Usage::TriggerBody)),
        }
    }
    for rule in relation.rules.iter_mut().map(|rule| &mut rule.definition) {
        optional(&mut rule.condition, Usage::RowCondition, visit);
        optional(&mut rule.actions, Usage::RuleActions, visit);
    }
    for policy in relation.policies.iter_mut().map(|policy| &mut policy.definition) {
        optional(&mut policy.using, Usage::Condition, visit);
        optional(&mut policy.check, Usage::Condition, visit);
    }
}

fn routine(routine: &mut RoutineDefinition, visit: Visit<'_>) {
    for parameter in &mut routine.parameters {
        visit(Slot::Type(&mut parameter.data_type));
        optional(&mut parameter.default, Usage::Assigned(&parameter.data_type), visit);
    }
    match &mut routine.returns {
        Returns::Value(data_type) | Returns::Set(data_type) => visit(Slot::Type(data_type)),
        Returns::Table(columns) => columns.iter_mut().for_each(|(_, data_type)| visit(Slot::Type(data_type))),
        Returns::Nothing => {}
    }
    routine.traits.support.iter_mut().for_each(|support| visit(Slot::Routine(support, 1)));
    match &mut routine.body {
        RoutineBody::Parsed(body) => {
            visit(Slot::Expression(
                body,
                Usage::RoutineBody(&routine.parameters, routine.returns.data_type()),
            ));
        }
        RoutineBody::Aggregate(aggregate) => {
            for (_, value) in &mut aggregate.attributes {
                match value {
                    AggregateValue::Function(name, arity) => visit(Slot::Routine(name, *arity)),
                    AggregateValue::Type(data_type) => visit(Slot::Type(data_type)),
                    AggregateValue::String(_) | AggregateValue::Word(_) | AggregateValue::Flag => {}
                }
            }
        }
        RoutineBody::Source { .. } | RoutineBody::Linked { .. } | RoutineBody::Program(_) => {}
    }
}
