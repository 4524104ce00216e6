//! Resolves the references that can only be resolved after the last statement.

use ddlplan_model::{
    Analysis, Item, Object, ObjectId, Origin, Program, QualifiedName, Reference, Relation, RelationBody,
    Routine, RoutineBody, RoutineDefinition, TriggerAction,
};
use ddlplan_read::{Cursor, ReadError, Result, Snippet, Statement};

use super::Reader;
use super::view::keep_attachments;

impl Reader<'_, '_> {
    pub(super) fn finish(&mut self) -> Result<()> {
        let has_code = |object: &Object| match object {
            Object::Relation(relation) => {
                !relation.triggers.is_empty()
                    || relation.has_more_columns()
                    || (relation.view().is_some()
                        && self.engine.profile.capabilities.views_block_column_drops)
            }
            other => matches!(other, Object::Routine(_)),
        };
        let with_code = self.session.schema.objects().filter(|(_, object)| has_code(object));
        for id in &with_code.map(|(id, _)| id.clone()).collect::<Vec<_>>() {
            let Some(mut object) = self.session.schema.object(id).cloned() else { continue };
            match &mut object {
                Object::Relation(relation) => self.resolve_relation(relation),
                Object::Routine(Routine {
                    definition: RoutineDefinition { body: RoutineBody::Program(program), .. },
                    ..
                }) => self.bind(program, None, id),
                _ => {}
            }
            self.session.schema.insert(object);
        }
        let children = self.session.schema.relations().filter(|table| !table.foreign_keys.is_empty());
        for child in children.map(|table| table.name.clone()).collect::<Vec<_>>() {
            self.resolve_foreign_keys(&child)?;
        }
        if !self.session.is_strict() {
            self.warn_of_unknown_types();
        }
        Ok(())
    }

    fn resolve_relation(&mut self, relation: &mut Relation) {
        let earlier = relation.clone();
        // An unparsed query depends on every object that it names, and those may have been defined after it.
        if let (RelationBody::View(view), Some(origin)) = (&mut relation.body, *earlier.meta.origin)
            && view.query.has_more_columns()
        {
            let stated: Vec<_> = earlier.column_names().filter(|_| *view.names_columns).cloned().collect();
            if let Ok((query, columns)) =
                self.query(&Snippet { text: view.query.text().into(), origin }, &stated)
            {
                view.query = query;
                let presumed = earlier
                    .columns
                    .iter()
                    .filter(|column| !*column.local && columns.iter().all(|known| known.name != column.name));
                relation.columns = columns.iter().chain(presumed).cloned().collect();
                keep_attachments(relation, &earlier);
            }
        }
        if let (RelationBody::View(view), true) =
            (&mut relation.body, self.engine.profile.capabilities.views_block_column_drops)
        {
            let mut analysis = view.query.analysis().clone();
            let tables = view.query.references().filter(|used| matches!(used, Reference::Relation(_)));
            for table in tables.filter_map(|used| self.session.schema.relation(used.subject()?)) {
                analysis.implied.extend(
                    table.column_names().map(|name| Reference::Column(table.name.clone(), name.clone())),
                );
            }
            view.query = analysis.into();
        }
        for trigger in &mut relation.triggers {
            if let TriggerAction::Run(program) = &mut trigger.definition.action {
                self.bind(program, Some(&earlier), &Item::Relation(&earlier).id());
            }
        }
    }

    fn resolve_foreign_keys(&mut self, child: &QualifiedName) -> Result<()> {
        let mut keys =
            self.session.schema.relation(child).map(|table| table.foreign_keys.clone()).unwrap_or_default();
        for key in &mut keys {
            let (name, key, origin) =
                (&key.name, &mut key.definition, key.meta.origin.unwrap_or(Origin { file: 0, offset: 0 }));
            let schema = &self.session.schema;
            let found = [key.table.clone(), QualifiedName::bare(key.table.name.clone())]
                .map(|name| schema.relation(&schema.relation_spelling(name)));
            let is_elsewhere = key.table.namespace.is_some() && key.table.namespace != child.namespace;
            let Some(parent) = found[0].or(found[1].filter(|_| !is_elsewhere)) else {
                if is_elsewhere || self.session.is_strict() || schema.verbatim_defining(&key.table).is_some()
                {
                    continue;
                }
                return Err(ReadError::new(
                    origin,
                    format!("table {} does not exist", key.table),
                    "create it, or correct the name",
                ));
            };
            self.resolve_reference(key, parent);
            if let Some(column) = key.referenced.iter().find(|column| parent.column(column).is_none()) {
                return Err(ReadError::new(
                    origin,
                    format!("{} has no column {column}", parent.name),
                    "add the column, or correct the name",
                ));
            }
            if !parent.indexes.iter().any(|index| index.definition.is_key_for(&key.referenced)) {
                let message =
                    format!("{} has no unique key on the columns that {name} references", parent.name);
                self.session.warn(
                    origin,
                    message,
                    "add such a key, or the engine may refuse the foreign key",
                );
            }
        }
        // Most keys are unchanged. Skipping the edit keeps the table shared with the schema that a plan starts from.
        if self.session.schema.relation(child).is_some_and(|table| table.foreign_keys != keys) {
            self.session.schema.edit_relation(child, |table| table.foreign_keys = keys);
        }
        Ok(())
    }

    /// Records the objects that a body names. They are dependencies if the engine tracks them, and otherwise only hints
    /// for ordering.
    fn bind(&self, program: &mut Program, trigger_table: Option<&Relation>, container: &ObjectId) {
        let Some(statement) = Statement::whole(program.code.text(), self.engine.profile.lexicon) else {
            return;
        };
        let (mut cursor, schema) = (Cursor::new(&statement, self.engine), &self.session.schema);
        let is_tracked = self.engine.profile.capabilities.tracks_programs || cursor.contains("SCHEMABINDING");
        let takes_all = cursor.contains("*") || self.engine.profile.capabilities.views_block_column_drops;
        let mut words = Vec::new();
        while !cursor.at_end() {
            match cursor.path() {
                Ok(path) => words.push(path),
                Err(_) => drop(cursor.advance()),
            }
        }
        let namespaces = [None, container.qualified_name().and_then(|name| name.namespace.clone())];
        let candidates = words.iter().flat_map(|path| {
            let qualified = path.get(1).map(|name| QualifiedName {
                namespace: self.session.names().namespace(path[0].clone()),
                name: name.clone(),
            });
            namespaces
                .iter()
                .map(|namespace| QualifiedName { namespace: namespace.clone(), name: path[0].clone() })
                .chain(qualified)
        });
        let mut names: Vec<_> =
            candidates.map(|name| schema.routine_spelling(schema.relation_spelling(name))).collect();
        names.sort();
        names.dedup();

        let case = self.session.names().naming.others;
        let mut used = Vec::new();
        for table in names.iter().filter_map(|name| schema.relation(name)).chain(trigger_table) {
            let columns = table
                .column_names()
                .filter(|name| takes_all || words.iter().flatten().any(|word| case.same(word, name)));
            used.push(Reference::Relation(table.name.clone()));
            used.extend(columns.map(|name| Reference::Column(table.name.clone(), name.clone())));
        }
        for name in names.iter().filter(|name| container.qualified_name() != Some(name)) {
            used.extend(schema.sequence(name).map(|_| Reference::Relation(name.clone())));
            used.extend(
                schema
                    .overloads(name)
                    .map(|routine| Reference::Routine(name.clone(), routine.inputs().count())),
            );
        }
        let columns = used.iter().filter_map(|reference| {
            if let Reference::Column(_, name) = reference {
                Some(QualifiedName::bare(name.clone()))
            } else {
                None
            }
        });
        *program.mentions = names.into_iter().chain(columns).collect();
        if is_tracked {
            program.code = Analysis { implied: used, ..program.code.analysis().clone() }.into();
        }
    }

    fn warn_of_unknown_types(&mut self) {
        let schema = &self.session.schema;
        let columns =
            schema.relations().filter(|relation| relation.table().is_some()).flat_map(|table| &table.columns);
        let unknown =
            columns.filter_map(|column| Some((column.data_type.named()?.clone(), (*column.meta.origin)?)));
        for (name, origin) in
            unknown.filter(|(name, _)| schema.verbatim_defining(name).is_none()).collect::<Vec<_>>()
        {
            let message = format!("type {name} is neither built in nor defined in this schema");
            self.session.warn(origin, message, "check the spelling, or add its definition");
        }
    }
}
