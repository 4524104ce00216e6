//! The dependencies and the dependents of each item.

use rustc_hash::FxHashMap;

use crate::{
    AggregateValue, Column, DataType, Domain, Expression, IndexKind, Item, Name, ObjectId, Part,
    QualifiedName, Reference, Returns, Routine, RoutineBody, Schema, Sequence, TriggerAction,
};

impl Item<'_> {
    /// Visits the names that this item refers to. The references of its parts and its container are not included.
    pub fn references(self, visit: &mut dyn FnMut(&Reference)) {
        let mut names = ReferenceVisitor(visit);
        match self {
            Self::Type(user_type) => {
                user_type.domain().into_iter().for_each(|domain| names.data_type(&domain.base))
            }
            Self::Attribute(_, attribute) => names.data_type(&attribute.data_type),
            Self::DomainDefault(_, default) | Self::Default(.., default) => names.expressions([default]),
            Self::DomainCheck(_, check) | Self::Check(_, check) => {
                names.expressions([&check.definition.condition])
            }
            Self::SequenceOwner(_, owner) => {
                names.add(Reference::Column(owner.table.clone(), owner.column.clone()))
            }
            Self::Routine(routine) => names.routine(routine),
            Self::Relation(relation) => {
                names.expressions(relation.view().map(|view| &view.query));
                let keys = relation.partitioning().into_iter().flat_map(|partitioning| &partitioning.keys);
                let scheme = relation.scheme().into_iter().flat_map(|scheme| scheme.keys());
                keys.chain(scheme).for_each(|key| key.references(names.0));
                names.expressions(relation.module().map(|module| &module.arguments));
            }
            Self::Column(container, column) if container.table().is_some() => {
                names.data_type(&column.data_type);
                names.expressions(column.generated.as_ref().map(|generated| &generated.expression));
                names.expressions(column.traits.iter().flat_map(|traits| &traits.check));
            }
            Self::Index(_, index) => {
                index.definition.keys.iter().for_each(|key| key.references(names.0));
                names.own_columns(&index.definition.include);
                names.expressions(&index.definition.predicate);
            }
            Self::Parents(container, _) => {
                container.parents().iter().for_each(|parent| names.relation(parent))
            }
            Self::ForeignKey(_, key) => {
                let key = &key.definition;
                names.own_columns(&key.columns);
                names.relation(&key.table);
                key.referenced
                    .iter()
                    .for_each(|name| names.add(Reference::Column(key.table.clone(), name.clone())));
            }
            Self::Trigger(_, trigger) => {
                let trigger = &trigger.definition;
                names.own_columns(&trigger.update_of);
                names.expressions(&trigger.condition);
                trigger
                    .constraint
                    .iter()
                    .flat_map(|constraint| &constraint.from)
                    .for_each(|from| names.relation(from));
                match &trigger.action {
                    TriggerAction::Call { function, .. } => {
                        names.add(Reference::Routine(function.clone(), 0))
                    }
                    TriggerAction::Run(body) => names.expressions([&body.code]),
                }
            }
            Self::Rule(_, rule) => {
                names.expressions(rule.definition.condition.iter().chain(&rule.definition.actions))
            }
            Self::Policy(_, policy) => {
                names.expressions(policy.definition.using.iter().chain(&policy.definition.check))
            }
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => {}
            Self::Sequence(_) | Self::Event(_) | Self::Label(..) => {}
            Self::Column(..) | Self::NotNull(..) | Self::Identity(..) | Self::IndexAttachment(..) => {}
        }
    }

    /// Returns whether the item belongs to, or refers to, a column of this name in any table.
    fn involves_column(self, name: &Name) -> bool {
        let mut found = matches!(self.container(), Some(Self::Column(_, column)) if column.name == *name);
        self.references(&mut |reference| {
            found |=
                matches!(reference, Reference::Column(_, used) | Reference::OwnColumn(used) if used == name);
        });
        found
    }
}

impl Column {
    /// Returns false only if [`Item::references`] would visit nothing, which is the case for most columns.
    #[inline]
    pub fn may_have_references(&self) -> bool {
        self.data_type.named().is_some() || self.generated.is_some() || self.traits.is_some()
    }

    /// Returns whether neither the column nor its default refers to another object.
    #[inline]
    pub fn is_self_contained(&self) -> bool {
        !self.may_have_references()
            && self.default.as_ref().is_none_or(|default| default.references().next().is_none())
    }
}

struct ReferenceVisitor<'v>(&'v mut dyn FnMut(&Reference));

impl ReferenceVisitor<'_> {
    fn add(&mut self, reference: Reference) {
        (self.0)(&reference);
    }

    fn relation(&mut self, name: &QualifiedName) {
        self.add(Reference::Relation(name.clone()));
    }

    fn own_columns(&mut self, names: &[Name]) {
        names.iter().for_each(|name| self.add(Reference::OwnColumn(name.clone())));
    }

    fn data_type(&mut self, data_type: &DataType) {
        data_type.named().into_iter().for_each(|name| self.add(Reference::Type(name.clone())));
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) {
        expressions.into_iter().flat_map(Expression::references).for_each(&mut self.0);
    }

    fn routine(&mut self, routine: &Routine) {
        let definition = &routine.definition;
        for parameter in &definition.parameters {
            self.data_type(&parameter.data_type);
            self.expressions(&parameter.default);
        }
        match &definition.returns {
            Returns::Value(data_type) | Returns::Set(data_type) => self.data_type(data_type),
            Returns::Table(columns) => columns.iter().for_each(|(_, data_type)| self.data_type(data_type)),
            Returns::Nothing => {}
        }
        definition.traits.support.iter().for_each(|support| self.add(Reference::Routine(support.clone(), 1)));
        match &definition.body {
            RoutineBody::Parsed(body) => self.expressions([body]),
            RoutineBody::Aggregate(aggregate) => {
                for (_, value) in &aggregate.attributes {
                    match value {
                        AggregateValue::Function(name, arity) => {
                            self.add(Reference::Routine(name.clone(), *arity))
                        }
                        AggregateValue::Type(data_type) => self.data_type(data_type),
                        AggregateValue::String(_) | AggregateValue::Word(_) | AggregateValue::Flag => {}
                    }
                }
            }
            RoutineBody::Program(program) => self.expressions([&program.code]),
            RoutineBody::Source { .. } | RoutineBody::Linked { .. } => {}
        }
    }
}

impl Schema {
    /// Visits the items of this schema that `item` depends on. An item may be visited more than once.
    pub fn dependencies(&self, item: Item<'_>, visit: &mut dyn FnMut(ObjectId)) {
        if let Some(container) = item.container() {
            visit(container.id());
        }
        let from_relation = item.relation().map(|relation| &relation.name);
        item.references(&mut |reference| self.resolve(reference, from_relation, visit));
        let namespace = match item {
            Item::Type(user_type) => &user_type.name.namespace,
            Item::Sequence(sequence) => &sequence.name.namespace,
            Item::Routine(routine) => &routine.name.namespace,
            Item::Event(event) => &event.name.namespace,
            Item::Relation(relation) => &relation.name.namespace,
            Item::Extension(extension) => &extension.namespace,
            Item::DefaultGrants(grants) => &grants.scope.namespace,
            Item::Verbatim(verbatim) => verbatim.defines.as_ref().map_or(&None, |name| &name.namespace),
            Item::Namespace(_)
            | Item::Label(..)
            | Item::Attribute(..)
            | Item::DomainDefault(..)
            | Item::DomainCheck(..)
            | Item::SequenceOwner(..)
            | Item::Column(..)
            | Item::NotNull(..)
            | Item::Default(..)
            | Item::Identity(..)
            | Item::Check(..)
            | Item::Index(..)
            | Item::IndexAttachment(..)
            | Item::Parents(..)
            | Item::ForeignKey(..)
            | Item::Trigger(..)
            | Item::Rule(..)
            | Item::Policy(..) => return self.structural_dependencies(item, visit),
        };
        namespace.iter().for_each(|namespace| visit(ObjectId::Namespace(namespace.clone())));
    }

    /// Visits the dependencies that the item's definition does not name explicitly.
    fn structural_dependencies(&self, item: Item<'_>, visit: &mut dyn FnMut(ObjectId)) {
        match item {
            Item::Identity(container, column, _) => {
                visit(ObjectId::part(&container.name, Part::NotNull, &column.name))
            }
            Item::Index(container, index)
                if index.definition.kind == IndexKind::PrimaryKey || index.settings.replica_identity =>
            {
                for name in index.definition.columns() {
                    visit(ObjectId::part(&container.name, Part::NotNull, name));
                }
            }
            Item::IndexAttachment(container, index) => {
                visit(ObjectId::part(&container.name, Part::Parents, &Name::default()));
                self.parent_index(container, index).into_iter().for_each(|parent| visit(parent.id()));
            }
            Item::Trigger(container, trigger) if trigger.definition.inherited => {
                self.inherited_trigger(container, &trigger.name)
                    .into_iter()
                    .for_each(|original| visit(original.id()));
            }
            Item::ForeignKey(_, key) => {
                let Some(table) = self.relation(&key.definition.table) else { return };
                let keys = table
                    .indexes
                    .iter()
                    .filter(|index| index.definition.is_key_for(&key.definition.referenced));
                keys.for_each(|index| visit(Item::Index(table, index).id()));
            }
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => {}
            Item::Relation(_) | Item::Type(_) | Item::Sequence(_) | Item::Routine(_) | Item::Event(_) => {}
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => {}
            Item::Column(..) | Item::NotNull(..) | Item::Default(..) | Item::Check(..) | Item::Index(..) => {}
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => {}
            Item::SequenceOwner(..) | Item::Parents(..) => {}
        }
    }

    /// Visits the objects that `reference` may resolve to. `from_relation` is the relation that contains the reference.
    pub fn resolve(
        &self,
        reference: &Reference,
        from_relation: Option<&QualifiedName>,
        visit: &mut dyn FnMut(ObjectId),
    ) {
        let mut column = |container: &QualifiedName, name: &Name| match self.relation(container) {
            Some(relation) if relation.table().is_some() => visit(ObjectId::column(container, name)),
            Some(_) => visit(ObjectId::Relation(container.clone())),
            None => {}
        };
        match reference {
            Reference::Column(container, name) => column(container, name),
            Reference::OwnColumn(name) => {
                from_relation.into_iter().for_each(|container| column(container, name))
            }
            Reference::Relation(name) => self.first_of(name, [ObjectId::Relation, ObjectId::Sequence], visit),
            Reference::Type(name) | Reference::Label(name, _) => {
                self.first_of(name, [ObjectId::Type, ObjectId::Relation], visit);
            }
            Reference::PrimaryKey(name) => {
                let key =
                    self.relation(name).and_then(|table| Some(Item::Index(table, table.primary_key()?)));
                key.into_iter().for_each(|key| visit(key.id()));
            }
            Reference::Routine(name, arguments) => {
                self.overloads(name)
                    .filter(|routine| routine.accepts(*arguments))
                    .for_each(|r| visit(r.id()));
            }
        }
    }

    fn first_of(
        &self,
        name: &QualifiedName,
        ids: [fn(QualifiedName) -> ObjectId; 2],
        visit: &mut dyn FnMut(ObjectId),
    ) {
        let modelled = ids.into_iter().map(|id| id(name.clone())).find(|id| self.object(id).is_some());
        let verbatim = || self.verbatim_defining(name).map(|verbatim| Item::Verbatim(verbatim).id());
        modelled.or_else(verbatim).into_iter().for_each(visit);
    }

    /// Returns the definition of `data_type`, if it is a domain.
    pub fn domain_of(&self, data_type: &DataType) -> Option<&Domain> {
        self.user_type(data_type.named().filter(|_| !data_type.array)?)?.domain()
    }

    /// Returns the base type of `data_type` after resolving all domains.
    pub fn underlying_type(&self, data_type: &DataType) -> DataType {
        let mut found = data_type.clone();
        // The loop is bounded because a source may define two domains in terms of each other.
        for _ in 0..64 {
            let Some(domain) = found.named().and_then(|name| self.user_type(name)?.domain()) else { break };
            found = domain.base.clone().with_array(found.array || domain.base.array).written_as(None);
        }
        found
    }

    /// Returns the sequence that a column takes its values from.
    pub fn sequence_of(&self, column: &Column) -> Option<&Sequence> {
        let drawn = column.default.iter().flat_map(Expression::references).filter_map(|reference| {
            if let Reference::Relation(name) = reference { Some(name) } else { None }
        });
        column
            .identity
            .iter()
            .map(|identity| &identity.sequence)
            .chain(drawn)
            .find_map(|name| self.sequence(name))
    }

    /// Visits every object named `name`, whatever its kind.
    pub fn objects_named(&self, name: &QualifiedName, visit: &mut dyn FnMut(ObjectId)) {
        let ids = [ObjectId::Relation, ObjectId::Sequence, ObjectId::Type].map(|id| id(name.clone()));
        ids.into_iter().filter(|id| self.object(id).is_some()).for_each(&mut *visit);
        self.overloads(name).for_each(|routine| visit(routine.id()));
        self.verbatim_defining(name).into_iter().for_each(|verbatim| visit(Item::Verbatim(verbatim).id()));
    }

    /// Returns the direct dependents of the top-level object `container` and of each of its parts.
    pub fn dependents_within(&self, container: &ObjectId) -> FxHashMap<ObjectId, Vec<Item<'_>>> {
        let mut found: FxHashMap<ObjectId, Vec<Item<'_>>> = FxHashMap::default();
        self.each_possible_dependent(container, None, &mut |item| {
            self.dependencies(item, &mut |dependency| {
                if dependency.top_level() == *container {
                    let dependents = found.entry(dependency).or_default();
                    if dependents.last().is_none_or(|last| last.id() != item.id()) {
                        dependents.push(item);
                    }
                }
            });
        });
        found
    }

    /// Returns the items that depend directly on `id`.
    pub fn dependents(&self, id: &ObjectId) -> Vec<Item<'_>> {
        let mut found: Vec<Item<'_>> = Vec::new();
        let column = id.column_name();
        self.each_possible_dependent(&id.top_level(), column, &mut |item| {
            if column.is_none_or(|name| item.involves_column(name)) {
                let mut depends = false;
                self.dependencies(item, &mut |dependency| depends |= dependency == *id);
                found.extend(depends.then_some(item));
            }
        });
        found
    }

    /// Visits the items that may depend on `container` and its parts, or only on its `column` if one is given.
    fn each_possible_dependent<'s>(
        &'s self,
        container: &ObjectId,
        column: Option<&Name>,
        visit: &mut dyn FnMut(Item<'s>),
    ) {
        let is_requested = |candidate: &Column| column.is_none_or(|name| candidate.name == *name);
        if let Some(object) = self.object(container) {
            object
                .item()
                .walk_where(|candidate| !candidate.is_self_contained() || is_requested(candidate), visit);
        }
        for other in self.referrers(container).into_iter().filter(|object| object.id() != *container) {
            other.item().walk_where(|candidate| !candidate.is_self_contained(), visit);
        }
    }
}
