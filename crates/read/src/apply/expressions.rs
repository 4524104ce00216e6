//! Analyses the expressions of a statement, and reanalyses them when an object that they name changes.

use ddlplan_model::{
    DataType, Diagnostic, DiagnosticExt, Expression, Item, KeyValue, Name, Object, ObjectId, Origin,
    QualifiedName, Reference, Relation, Signature, Slot, Usage,
};

use crate::analysis::{Analyzed, Fidelity, analyze};
use crate::{ReadError, Recovery, Requirement, Result, Scope, Session, Snippet};

impl Session<'_> {
    /// Analyses an expression or query. `relation` is the table or view that it belongs to.
    pub fn analyze(
        &self,
        snippet: &Snippet<'_>,
        usage: Usage<'_>,
        relation: Option<&Relation>,
    ) -> Result<Analyzed> {
        let at = |offset| Origin { offset: snippet.origin.offset + offset, ..snippet.origin };
        let analyzed =
            analyze(&snippet.text, usage, &self.scope(relation)).map_err(|invalid| snippet.error(invalid))?;
        let unknown: Vec<_> =
            analyzed.unknown_relations.iter().filter(|(name, _)| !self.is_external(name)).collect();
        let Some((name, offset)) = unknown.first() else { return Ok(analyzed) };
        let error = ReadError::new(
            at(*offset),
            format!("relation {name} does not exist"),
            "create it, or correct the name",
        );
        Err(error.with(if name.namespace.is_none() && self.temporary.contains(&name.name) {
            Recovery::Skip
        } else {
            Recovery::Await(unknown.iter().map(|(name, _)| name.clone()).collect(), Requirement::Existence)
        }))
    }

    pub fn expression(
        &self,
        snippet: &Snippet<'_>,
        usage: Usage<'_>,
        relation: Option<&Relation>,
    ) -> Result<Expression> {
        let scope = self.scope(relation);
        if let Some(known) = self.memo.borrow().get(&snippet.text, usage, &scope) {
            return Ok(known);
        }
        let expression = self.analyze(snippet, usage, relation)?.expression;
        self.memo.borrow_mut().insert(&snippet.text, usage, &scope, &expression);
        Ok(expression)
    }

    /// Analyses a default. Returns `None` for `DEFAULT NULL`, which has no effect unless it overrides a domain's
    /// default.
    pub fn default_value(&self, snippet: &Snippet<'_>, data_type: &DataType) -> Result<Option<Expression>> {
        let value = self.expression(snippet, Usage::Assigned(data_type), None)?;
        let is_domain = self.schema.domain_of(data_type).is_some();
        // For a type with modifiers, the engine stores the null as a cast.
        Ok((value.normal() != "null" || is_domain || !data_type.modifiers.is_empty()).then_some(value))
    }

    pub fn warn_if_unparsed(&mut self, analyzed: &Analyzed, origin: Origin) {
        if analyzed.fidelity == Fidelity::Tokens {
            let remedy = "nothing is needed, but a change of spelling alone will count as a change";
            self.warnings.push(Diagnostic::at(
                origin,
                "this could not be parsed, so it is compared word by word",
                remedy,
            ));
        }
    }

    /// Returns the type of `parent`'s partition key at `position`.
    pub fn partition_key_type(&self, parent: &Relation, position: usize) -> DataType {
        let data_type =
            parent.partitioning().and_then(|partitioning| match &partitioning.keys.get(position)?.value {
                KeyValue::Column(name) => Some(parent.column(name)?.data_type.clone()),
                KeyValue::Expression(key, _) => Some(
                    analyze(key.text(), Usage::Key, &self.scope(Some(parent))).ok()?.columns.pop()?.data_type,
                ),
            });
        data_type.unwrap_or_else(DataType::unknown)
    }

    /// Reanalyses the objects that used a type or routine before it was defined, as happens with one file per object.
    pub(crate) fn resolve_forward_references(&mut self, name: &QualifiedName, id: &ObjectId) {
        if self.is_strict() {
            return;
        }
        self.qualify_forward_references(name, id);
        let users: Vec<_> =
            self.schema.users_of_name(name).map(Object::id).filter(|user| user != id).collect();
        let relations = users.iter().filter(|user| matches!(user, ObjectId::Relation(_) | ObjectId::Type(_)));
        let indirect: Vec<_> =
            relations.flat_map(|user| self.schema.referrers(user)).map(Object::id).collect();
        for user in users.iter().chain(&indirect) {
            self.reanalyze(user, |_, _| true);
        }
    }

    /// Points unresolved references at the new object. They were assumed to be in the default namespace.
    fn qualify_forward_references(&mut self, name: &QualifiedName, id: &ObjectId) {
        let bare = QualifiedName::bare(name.name.clone());
        let mut defined = false;
        self.schema.objects_named(&bare, &mut |_| defined = true);
        if defined || !name.namespace.as_ref().is_some_and(|namespace| self.searched.contains(namespace)) {
            return;
        }
        let adopt = |reference: &Reference, _: Option<&QualifiedName>| match (reference, id) {
            (Reference::Type(used), ObjectId::Type(_)) if *used == bare => {
                Some(Reference::Type(name.clone()))
            }
            (Reference::Routine(used, arguments), ObjectId::Routine(_, Signature::Inputs(inputs)))
                if *used == bare && *arguments == inputs.len() =>
            {
                Some(Reference::Routine(name.clone(), *arguments))
            }
            _ => None,
        };
        let neighbours = self.schema.users_of_name(&bare).map(Object::id).filter(|user| user != id);
        let neighbours = neighbours
            .filter(|user| user.qualified_name().is_some_and(|user| user.namespace == name.namespace));
        let rules = self.names();
        for user in neighbours.collect::<Vec<_>>() {
            self.schema.edit(&user, |object| object.retarget(rules, adopt));
        }
    }

    /// Reanalyses a retyped column's default or generation expression, and its table's expressions that use it.
    pub(crate) fn reanalyze_column_expressions(&mut self, table: &QualifiedName, name: &Name) {
        let Some(relation) = self.schema.relation(table) else { return };
        let Some(mut column) = relation.column(name).cloned() else { return };
        let generated = column.generated.iter_mut().map(|generated| &mut generated.expression);
        for value in column.default.iter_mut().chain(generated) {
            self.refresh(value, Usage::Assigned(&column.data_type), Some(relation));
        }
        let column_reference = Reference::OwnColumn(name.clone());
        let mut is_used = false;
        Item::Relation(relation)
            .walk(&mut |item| item.references(&mut |used| is_used |= *used == column_reference));
        self.schema.edit_column(table, name, |stored| *stored = column);
        if is_used {
            let id = ObjectId::Relation(table.clone());
            self.reanalyze(&id, |expression, _| {
                expression.references().any(|used| *used == column_reference)
            });
        }
    }

    fn refresh(&self, expression: &mut Expression, usage: Usage<'_>, relation: Option<&Relation>) {
        let scope = Scope { search_path: &[None], ..self.scope(relation) };
        if let Ok(analyzed) = analyze(expression.text(), usage, &scope) {
            *expression = analyzed.expression;
        }
    }

    /// Analyses the `stale` expressions of an object again.
    pub fn reanalyze(&mut self, id: &ObjectId, stale: impl Fn(&Expression, Usage<'_>) -> bool) {
        let Some(original) = self.schema.object(id) else { return };
        let relation = original.item().relation();
        let parent = relation.and_then(|relation| self.schema.parents(relation).next());
        let refresh = |expression: &mut Expression, usage: Usage<'_>| {
            if stale(expression, usage) {
                self.refresh(expression, usage, relation);
            }
        };
        let mut object = original.clone();
        object.visit_slots(&mut |slot| match (slot, parent) {
            (Slot::Expression(expression, usage), _) => refresh(expression, usage),
            (Slot::Bound(value, position), Some(parent)) => {
                refresh(value, Usage::Bound(&self.partition_key_type(parent, position)))
            }
            _ => {}
        });
        self.schema.insert(object);
    }
}
