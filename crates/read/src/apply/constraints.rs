//! Adding constraints and indexes to a table, under the names that the engine would give them.

use ddlplan_model::{
    Addition, Check, ForeignKey, Incidental, Index, IndexKind, Key, KeyValue, Meta, Name, Named, NotNull,
    Origin, QualifiedName, Reference, Relation, Usage,
};

use crate::grammar::{
    CheckDraft, ConstraintBody, ConstraintDraft, IndexDraft, KeyDraft, KeySource, OtherConstraint,
    ReferenceDraft,
};
use crate::{Purpose, ReadError, Recursion, Result, Session, WrittenName};

impl Session<'_> {
    pub(crate) fn add_constraint(
        &mut self,
        table: &QualifiedName,
        ConstraintDraft { header, body }: ConstraintDraft<'_, OtherConstraint>,
        recursion: Recursion,
    ) -> Result<()> {
        let origin = header.origin;
        let (name, meta) = header.into_parts();
        let relation = self.relation(table, origin)?;
        if let Some(name) = &name
            && !matches!(body, ConstraintBody::Vendor(OtherConstraint::NotNull(..)))
            && relation.constraint_names().any(|taken| taken == name)
        {
            return Err(ReadError::duplicate("constraint", &format_args!("{name} on {table}"), origin));
        }
        match body {
            ConstraintBody::Check(CheckDraft { condition, inheritable, validity }) => {
                let condition = self.expression(&condition, Usage::Condition, Some(relation))?;
                self.add_check(table, name, Check { condition, inheritable, validity }, meta);
            }
            ConstraintBody::Index(index) => {
                let index = self.build_index(relation, name, *index, meta)?;
                self.add_index(table, index, recursion, origin)?;
            }
            ConstraintBody::Vendor(OtherConstraint::ExistingIndex { index, kind, deferral }) => {
                let mut found = relation
                    .index(&index.name)
                    .cloned()
                    .ok_or_else(|| self.missing_part("index", table, &index.name, origin))?;
                self.schema.edit_relation(table, |relation| {
                    relation.indexes.retain(|other| other.name != found.name)
                });
                (found.definition.kind, found.definition.deferral) = (kind, deferral);
                found.settings.index_comment = found.meta.comment.take();
                found.name = name.unwrap_or(found.name);
                self.add_index(table, found, recursion, origin)?;
            }
            ConstraintBody::ForeignKey(reference) => {
                let definition = self.build_foreign_key(relation, *reference, origin)?;
                let name = name
                    .or_else(|| self.generated_name(table, None, &definition.columns, Purpose::ForeignKey));
                let key = Named { name: name.unwrap_or_default(), definition, meta };
                self.schema.add_to(table, Addition::ForeignKey(key));
                self.remove_inherited_constraints_below(table);
            }
            ConstraintBody::Vendor(OtherConstraint::CopiedCheck(check)) => {
                self.add_check(table, Some(check.name), check.definition, check.meta);
            }
            ConstraintBody::Vendor(OtherConstraint::CopiedIndex(mut index)) => {
                index.name = self.generated_index_name(table, &index);
                self.add_index(table, *index, recursion, origin)?;
            }
            ConstraintBody::Vendor(OtherConstraint::NotNull(column, validity)) => {
                column.column_in(relation)?;
                self.set_not_null(
                    table,
                    &column.name,
                    NotNull { name, validity, ..NotNull::default() },
                    recursion,
                );
            }
        }
        Ok(())
    }

    fn add_check(&mut self, table: &QualifiedName, name: Option<Name>, definition: Check, meta: Meta) {
        let name = name.or_else(|| {
            let mut columns: Vec<_> =
                definition.condition.references().filter_map(own_column).cloned().collect();
            columns.sort();
            columns.dedup();
            self.generated_name(table, None, &columns, Purpose::Check)
        });
        let check = Named { name: name.unwrap_or_default(), definition, meta };
        self.schema.add_to(table, Addition::Check(check));
        self.remove_inherited_constraints_below(table);
    }

    fn build_foreign_key(
        &self,
        relation: &Relation,
        draft: ReferenceDraft,
        origin: Origin,
    ) -> Result<ForeignKey> {
        let names_in = |written: &[WrittenName], relation: Option<&Relation>| -> Result<Vec<Name>> {
            let checked = |name: &WrittenName| {
                relation.map(|relation| name.column_in(relation)).transpose().map(|_| name.name.clone())
            };
            written.iter().map(checked).collect()
        };
        let mut table = self.scope(None).relation_name(draft.table.namespace.as_ref(), &draft.table.name);
        let target = self.schema.relation(&table);
        if target.is_none()
            && draft.table.namespace.is_none()
            && self.schema.verbatim_defining(&table).is_none()
        {
            table.namespace = self.creation_namespace();
        }
        let mut referenced = names_in(&draft.referenced, target)?;
        if let Some(key) = target.and_then(Relation::primary_key).filter(|_| referenced.is_empty()) {
            referenced = key.definition.columns().cloned().collect();
        }
        let has_key = target.is_some_and(|target| {
            target.indexes.iter().any(|index| index.definition.is_key_for(&referenced))
        });
        if self.is_strict() && !has_key && !self.is_external(&table) {
            return Err(ReadError::new(
                origin,
                format!("{table} has no key on the referenced columns"),
                "add that key first",
            ));
        }
        Ok(ForeignKey { columns: names_in(&draft.columns, Some(relation))?, table, referenced, ..draft.key })
    }

    pub(crate) fn build_index(
        &self,
        relation: &Relation,
        name: Option<Name>,
        draft: IndexDraft<'_>,
        meta: Meta,
    ) -> Result<Index> {
        let IndexDraft { mut definition, keys, include, predicate, settings, .. } = draft;
        let keys = keys.into_iter().map(|key| self.build_key(relation, key, definition.method.as_ref()));
        definition.keys = keys.collect::<Result<_>>()?;
        definition.keys.shrink_to_fit();
        definition.include =
            include.iter().map(|name| Ok(name.column_in(relation)?.name.clone())).collect::<Result<_>>()?;
        definition.predicate =
            predicate.map(|text| self.expression(&text, Usage::Condition, Some(relation))).transpose()?;
        let mut index = Index { settings, ..Index::new(Name::default(), definition, meta) };
        index.name = name.unwrap_or_else(|| self.generated_index_name(&relation.name, &index));
        Ok(index)
    }

    pub fn build_key(&self, relation: &Relation, draft: KeyDraft<'_>, method: Option<&Name>) -> Result<Key> {
        let KeyDraft { source, direction, nulls, detail } = draft;
        let (value, output) = match source {
            KeySource::Column(name) => (KeyValue::Column(name.column_in(relation)?.name.clone()), None),
            KeySource::Expression(text) => {
                let mut analyzed = self.analyze(&text, Usage::Key, Some(relation))?;
                let output = analyzed.columns.pop();
                match analyzed.expression.sole_reference().and_then(own_column) {
                    Some(name) => (KeyValue::Column(name.clone()), None),
                    None => (
                        KeyValue::Expression(
                            analyzed.expression,
                            Incidental(output.as_ref().and_then(|value| value.name.clone())),
                        ),
                        output,
                    ),
                }
            }
        };
        let mut key = Key { value, direction, nulls, detail };
        let of_column = key
            .column()
            .and_then(|name| relation.column(name))
            .map(|column| (&column.data_type, column.collation.as_deref()));
        let natural =
            of_column.or(output.as_ref().map(|output| (&output.data_type, output.collation.as_ref())));
        if let (Some(detail), Some((data_type, collation))) = (&mut key.detail, natural) {
            detail.collation.take_if(|stated| Some(&*stated) == collation);
            self.syntax.simplify_key(&mut key, method, data_type);
            key.detail.take_if(|detail| **detail == Default::default());
        }
        Ok(key)
    }

    pub(crate) fn generated_index_name(&self, table: &QualifiedName, index: &Index) -> Name {
        let words = index.definition.column_words();
        self.generated_name(table, None, &words, Purpose::Index(index.definition.kind)).unwrap_or_default()
    }

    pub(crate) fn add_index(
        &mut self,
        table: &QualifiedName,
        index: Index,
        recursion: Recursion,
        origin: Origin,
    ) -> Result<()> {
        if index.definition.kind == IndexKind::PrimaryKey {
            if self.relation(table, origin)?.primary_key().is_some() {
                return Err(ReadError::duplicate("a primary key of", table, origin));
            }
            index
                .definition
                .columns()
                .for_each(|column| self.set_not_null(table, column, NotNull::default(), recursion));
        }
        self.claim_relation_name(&table.sibling(index.name.clone()), origin)?;
        if recursion == Recursion::Descend {
            let partitions = self.schema.children(table).filter(|child| child.is_partition());
            for partition in partitions.map(|child| child.name.clone()).collect::<Vec<_>>() {
                self.propagate_index(&partition, &index, origin)?;
            }
        }
        self.schema.add_to(table, Addition::Index(index));
        Ok(())
    }
}

fn own_column(reference: &Reference) -> Option<&Name> {
    match reference {
        Reference::OwnColumn(name) => Some(name),
        _ => None,
    }
}
