//! Analyses the expressions of a statement, and again when what they name has changed.

use ddlplan_model::{
    DataType, Diagnostic, DiagnosticExt, Expression, Item, KeyValue, Name, Object, ObjectId, Origin,
    QualifiedName, Reference, Relation, Signature, Slot, Usage,
};

use crate::analysis::{Analyzed, Fidelity, analyze};
use crate::{ReadError, Recovery, Requirement, Result, Scope, Session, Snippet};

impl Session<'_> {
    /// `relation` is the one that the expression belongs to.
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
        let problem = ReadError::new(
            at(*offset),
            format!("relation {name} does not exist"),
            "create it, or correct the name",
        );
        Err(problem.with(if name.namespace.is_none() && self.temporary.contains(&name.name) {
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
        if let Some(known) = self.memo.borrow().recall(&snippet.text, usage, &scope) {
            return Ok(known);
        }
        let expression = self.analyze(snippet, usage, relation)?.expression;
        self.memo.borrow_mut().note(&snippet.text, usage, &scope, &expression);
        Ok(expression)
    }

    /// `None` for `DEFAULT NULL`, which is no default unless it overrides a domain's.
    pub fn default_value(&self, snippet: &Snippet<'_>, data_type: &DataType) -> Result<Option<Expression>> {
        let value = self.expression(snippet, Usage::Assigned(data_type), None)?;
        let is_domain = self.schema.domain_of(data_type).is_some();
        // Null in a type with a length is a cast, which the engine keeps.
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

    /// The type of the values that partition `parent` at this position of its key.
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

    /// In a folder with a file per object, a type or routine may be used before it is defined.
    /// What was read without knowing it has to be read again.
    pub(crate) fn revisit_early_users(&mut self, name: &QualifiedName, id: &ObjectId) {
        if self.is_strict() {
            return;
        }
        self.adopt_bare_uses(name, id);
        let users: Vec<_> =
            self.schema.users_of_name(name).map(Object::id).filter(|user| user != id).collect();
        let relations = users.iter().filter(|user| matches!(user, ObjectId::Relation(_) | ObjectId::Type(_)));
        let indirect: Vec<_> =
            relations.flat_map(|user| self.schema.referrers(user)).map(Object::id).collect();
        for user in users.iter().chain(&indirect) {
            self.reanalyze(user, |_, _| true);
        }
    }

    /// A name that was not found on the search path was taken to be in the default namespace.
    fn adopt_bare_uses(&mut self, name: &QualifiedName, id: &ObjectId) {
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

    /// Analyses again the values of a column whose type has changed, and what its table works out from it.
    pub(crate) fn reanalyze_around(&mut self, table: &QualifiedName, name: &Name) {
        let Some(relation) = self.schema.relation(table) else { return };
        let Some(mut column) = relation.column(name).cloned() else { return };
        let generated = column.generated.iter_mut().map(|generated| &mut generated.expression);
        for value in column.default.iter_mut().chain(generated) {
            self.refresh(value, Usage::Assigned(&column.data_type), Some(relation));
        }
        let own = Reference::OwnColumn(name.clone());
        let mut is_used = false;
        Item::Relation(relation).walk(&mut |item| item.references(&mut |used| is_used |= *used == own));
        self.schema.edit_column(table, name, |stored| *stored = column);
        if is_used {
            let id = ObjectId::Relation(table.clone());
            self.reanalyze(&id, |expression, _| expression.references().any(|used| *used == own));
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
