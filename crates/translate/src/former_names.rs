//! The former names of translated items, from which the planner works out renames.

use ddlplan_model::{Case, Item, Name, Naming, ObjectId, QualifiedName, Schema};
use rustc_hash::FxHashMap;

/// The former names of each item, oldest first, by its identity in the target.
#[derive(Default)]
pub(crate) struct FormerNames(Vec<(ObjectId, Vec<QualifiedName>)>);

impl FormerNames {
    pub fn extend(&mut self, items: impl IntoIterator<Item = (ObjectId, Vec<QualifiedName>)>) {
        self.0.extend(items);
    }

    /// Records the names on the items of `schema`. It skips a constraint whose name the engine does not store.
    pub fn attach_to(&self, schema: &mut Schema) {
        if self.0.is_empty() {
            return;
        }
        let naming = schema.naming();
        let by_id: FxHashMap<_, _> = self.0.iter().map(|(id, names)| (folded(id, naming), names)).collect();
        let names_of = |item: Item<'_>| {
            by_id
                .get(&folded(&item.id(), naming))
                .or_else(|| by_id.get(&folded(&id_at_creation(item), naming)))
        };
        let items = schema.objects().flat_map(|(_, object)| object.item().flatten());
        let renamed: Vec<_> = items.filter_map(|item| Some((item.id(), names_of(item)?))).collect();
        for (id, names) in renamed {
            schema.edit_meta(&id, |meta| {
                let later = std::mem::take(&mut *meta.former_names);
                for name in names.iter().chain(&later) {
                    if !meta.former_names.contains(name) {
                        meta.former_names.push(name.clone());
                    }
                }
            });
        }
    }
}

/// Returns the id that `item` had before the user's SQL for the target (`--own`) renamed it or its table.
fn id_at_creation(item: Item<'_>) -> ObjectId {
    let first_name = |item: Item<'_>| item.meta()?.former_names.first().cloned();
    let mut id = first_name(item).map_or_else(|| item.id(), |name| item.id().with_name(name));
    if let ObjectId::Part(table, ..) = &mut id
        && let Some(name) = item.relation().map(Item::Relation).and_then(first_name)
    {
        *table = name;
    }
    id
}

/// Returns one id for all spellings that the engine treats as equal. Some engines store even quoted names in lower
/// case.
fn folded(id: &ObjectId, naming: Naming) -> ObjectId {
    let fold = |case: Case, name: &QualifiedName| {
        let part = |name: &Name| if case.matters() { name.clone() } else { Name::new(name.to_lowercase()) };
        QualifiedName { namespace: name.namespace.as_ref().map(part), name: part(&name.name) }
    };
    let mut id = id.with_name(fold(naming.case_of(id), &id.name().unwrap_or_default()));
    if let ObjectId::Part(table, ..) = &mut id {
        *table = fold(naming.relations, table);
    }
    id
}

#[cfg(test)]
mod tests {
    use ddlplan_model::{Column, DataType, Meta, Object, Relation, RelationBody, Table};

    use super::*;

    /// Gives column `b` of the table that was written as `written` the former name `a`, and returns what `table` gets.
    fn attached(naming: Naming, mut table: Relation, written: &str) -> Vec<QualifiedName> {
        let (name, column) = (table.name.clone(), Name::new("b"));
        table.columns.push(Column::new(column.clone(), DataType::builtin("int")));
        let mut schema = Schema::new(naming);
        schema.insert(Object::Relation(table));
        let id = ObjectId::column(&QualifiedName::bare(written), &column);
        FormerNames(vec![(id, vec![QualifiedName::bare("a")])]).attach_to(&mut schema);
        let meta = schema.item(&ObjectId::column(&name, &column)).and_then(Item::meta);
        meta.map(|meta| meta.former_names.to_vec()).unwrap_or_default()
    }

    fn table(name: &str) -> Relation {
        Relation::new(QualifiedName::bare(name), RelationBody::Table(Table::default()), Meta::default())
    }

    #[test]
    fn a_column_gets_its_former_name_after_own_text_has_renamed_its_table() {
        let mut renamed = table("users");
        renamed.meta.former_names.push(QualifiedName::bare("user"));
        assert_eq!(attached(Naming::default(), renamed, "user"), [QualifiedName::bare("a")]);
    }

    #[test]
    fn a_name_in_another_case_matches_only_where_the_engine_ignores_case() {
        let caseless = Naming { relations: Case::Ignored, ..Naming::default() };
        assert_eq!(attached(caseless, table("ärger"), "Ärger"), [QualifiedName::bare("a")]);
        assert_eq!(attached(Naming::default(), table("ärger"), "Ärger"), []);
    }
}
