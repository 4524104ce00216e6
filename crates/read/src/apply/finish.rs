//! Checks and fixes that run after the last statement.

use ddlplan_model::{
    Diagnostic, ForeignKey, Item, Name, Named, Object, ObjectId, Origin, QualifiedName, Reference, Relation,
};

use crate::{ReadError, Requirement, Result, Session, WrittenName};

impl Session<'_> {
    pub fn finish(&mut self) -> Result<()> {
        self.complete_foreign_keys();
        let mut warnings = Vec::new();
        for (_, object) in self.schema.objects() {
            let mut result = Ok(());
            object.item().walk_where(|column| !column.is_self_contained(), &mut |item| match item {
                Item::Column(_, column) if column.may_have_references() => {
                    warnings.extend(self.unknown_type(item).map(Diagnostic::from))
                }
                Item::ForeignKey(..) | Item::Default(..) if result.is_ok() => result = self.check(item),
                _ => {}
            });
            result?;
        }
        self.warnings.append(&mut warnings);
        self.forget_grants_to_owners();
        self.schema.external_namespaces =
            self.searched.iter().filter(|name| self.has_unlisted_objects(name)).cloned().collect();
        Ok(())
    }

    /// Fills in omitted referenced columns. `REFERENCES t` means the primary key of `t`, which may be defined later.
    fn complete_foreign_keys(&mut self) {
        let mut completions = Vec::new();
        for relation in self.schema.relations() {
            for (position, Named { definition: key, .. }) in relation.foreign_keys.iter().enumerate() {
                if key.referenced.is_empty()
                    && let Some(primary) = self.schema.relation(&key.table).and_then(Relation::primary_key)
                {
                    let columns = primary.definition.columns().cloned().collect();
                    completions.push((relation.name.clone(), position, columns));
                }
            }
        }
        for (name, position, columns) in completions {
            self.schema
                .edit_relation(&name, |table| table.foreign_keys[position].definition.referenced = columns);
        }
    }

    /// Checks forward references. The names in queries were checked when they were read.
    fn check(&self, item: Item<'_>) -> Result<()> {
        let may_be_forward_reference = match item {
            Item::ForeignKey(_, key) => self.schema.relation(&key.definition.table).is_none(),
            Item::Default(.., default) => default.references().next().is_some(),
            _ => return Ok(()),
        };
        let Some(origin) = item.origin() else { return Ok(()) };
        if may_be_forward_reference
            && let Some(name) = self.undefined(item, |reference| matches!(reference, Reference::Relation(_)))
        {
            return Err(ReadError::new(
                origin,
                format!("relation {name} does not exist"),
                "create it, or correct the name",
            ));
        }
        match item {
            Item::ForeignKey(_, key) => self.check_foreign_key(key, origin),
            _ => Ok(()),
        }
    }

    /// Reports an undefined type. It is only a warning, since many schemas rely on an extension that they do not
    /// create.
    fn unknown_type(&self, item: Item<'_>) -> Option<ReadError> {
        let name = self.undefined(item, |reference| matches!(reference, Reference::Type(_)))?;
        let message = format!("type {name} is neither built in nor defined in this schema");
        Some(ReadError::new(
            item.origin()?,
            message,
            "check the spelling, or add its definition or its extension",
        ))
    }

    /// Returns a name that `item` uses and that is neither defined in the schema nor possibly external.
    fn undefined(&self, item: Item<'_>, wanted: fn(&Reference) -> bool) -> Option<QualifiedName> {
        let mut undefined = None;
        item.references(&mut |reference| {
            let Some(name) = reference.subject().filter(|_| wanted(reference)) else { return };
            let mut is_defined = self.is_external(name);
            self.schema.resolve(reference, None, &mut |_| is_defined = true);
            if !is_defined && !self.may_be_external(name, Requirement::Existence) {
                undefined = Some(name.clone());
            }
        });
        undefined
    }

    fn check_foreign_key(&self, key: &Named<ForeignKey>, origin: Origin) -> Result<()> {
        let Named { name, definition: ForeignKey { columns, table, referenced, .. }, .. } = key;
        let Some(target) = self.schema.relation(table) else { return Ok(()) };
        for column in referenced {
            WrittenName { namespace: None, name: column.clone(), origin }.column_in(target)?;
        }
        if !target.indexes.iter().any(|index| index.definition.is_key_for(referenced)) {
            let message = format!("{table} has no unique key on the columns that {name} references");
            return Err(ReadError::new(origin, message, "add such a key, or reference other columns"));
        }
        if columns.len() != referenced.len() {
            let message = format!("{name} has {} columns but references {}", columns.len(), referenced.len());
            return Err(ReadError::new(origin, message, "list as many columns on each side"));
        }
        Ok(())
    }

    /// Removes grants to an object's owner. Older dumps contain them, but an owner has every privilege anyway.
    fn forget_grants_to_owners(&mut self) {
        let usual = self.syntax.usual_owner();
        let granted_owner = |(id, object): (&ObjectId, &Object)| {
            let meta = object.item().meta()?;
            // A namespace may have come with the database.
            let owner = meta.owner.as_deref().or(id.qualified_name().map(|_| &usual))?;
            meta.grants.iter().any(|grant| grant.grantee == *owner).then(|| (id.clone(), owner.clone()))
        };
        for (id, owner) in self.schema.objects().filter_map(granted_owner).collect::<Vec<_>>() {
            self.schema.edit_meta(&id, |meta| meta.grants.revoke_all(&owner));
        }
    }

    /// Returns whether a namespace may contain objects that no statement defines.
    fn has_unlisted_objects(&self, namespace: &Name) -> bool {
        let holds_extension = self.schema.objects().any(|(_, object)| match object {
            Object::Extension(extension) => extension.namespace.as_ref() == Some(namespace),
            _ => false,
        });
        holds_extension || self.schema.object(&ObjectId::Namespace(namespace.clone())).is_none()
    }
}
