//! Adding indexes and constraints to a table, with the names and the indexes that the engine makes up.

use ddlplan_model::{
    Case, Check, Column, ForeignKey, Incidental, Index, IndexDefinition, IndexKind, Item, Key, KeyDetail,
    KeyValue, Meta, Name, Named, ObjectId, Origin, Part, Period, Relation, Usage, Versioning,
};
use ddlplan_read::grammar::KeySource;
use ddlplan_read::{Problem, Result, Session, WrittenName};

use super::constraint::{Addition, Body, IndexDraft, ReferenceDraft};
use crate::mysql::collations::bytes_per_character;
use crate::mysql::types::{self, Class};
use crate::mysql::{Feature, MySql, PRIMARY};
use crate::shared::objects::full_name;

const CASE: Case = Case::Preserved;
const SYSTEM_TIME: &str = "SYSTEM_TIME";

/// The greatest numbers in the made-up names that a table had before the statement.
#[derive(Default)]
pub struct Numbers {
    foreign_key: u32,
    check: u32,
}

impl Numbers {
    pub fn of(table: &Relation) -> Self {
        let greatest = |infix: &str| {
            let prefix = format!("{}{infix}", table.name.name);
            table
                .constraint_names()
                .filter_map(|name| name.strip_prefix(&prefix)?.parse().ok())
                .max()
                .unwrap_or(0)
        };
        Self { foreign_key: greatest("_ibfk_"), check: greatest("_chk_") }
    }
}

impl MySql {
    pub(super) fn add_all(
        &self,
        session: &mut Session<'_>,
        table: &mut Relation,
        mut additions: Vec<Addition<'_>>,
        mut numbers: Numbers,
    ) -> Result<()> {
        additions.retain(|addition| !(addition.if_not_exists && exists(table, addition)));
        // A key may be on a period.
        additions.sort_by_key(|addition| !matches!(addition.body, Body::Period(_)));
        let stated: Vec<_> = additions.iter().filter_map(|addition| addition.name.clone()).collect();
        for Addition { name, body, origin, meta, .. } in additions {
            match body {
                Body::Index(draft) => table.indexes.push(build_index(session, table, name, draft, meta)?),
                Body::ForeignKey(draft) => {
                    add_foreign_key(session, table, (name, meta), *draft, &mut numbers)?
                }
                Body::Check(..) if !self.has(Feature::Checks) => {
                    session.warn(
                        origin,
                        "this version of the server ignores CHECK",
                        "remove it, or choose a later version",
                    );
                }
                Body::Check(snippet, validity) => {
                    let condition = session.expression(&snippet, Usage::Condition, Some(table))?;
                    let name = name.unwrap_or_else(|| self.check_name(table, &stated, &mut numbers));
                    claim(session, table, Part::Check, &name, origin)?;
                    table.checks.push(Named {
                        name,
                        definition: Check { condition, inheritable: true, validity },
                        meta,
                    });
                }
                Body::Period(bounds) => add_period(table, name.unwrap_or_default(), &bounds)?,
            }
        }
        table
            .indexes
            .iter_mut()
            .for_each(|index| self.fit_keys(index, &table.columns, table.storage.method.is_none()));
        drop_redundant_indexes(&mut table.indexes);
        for options in table.indexes.iter_mut().map(|index| &mut index.settings.options) {
            if options.get("KEY_BLOCK_SIZE") == table.storage.options.get("KEY_BLOCK_SIZE") {
                options.remove("KEY_BLOCK_SIZE");
            }
        }
        name_indexes(table, if self.has(Feature::LongMadeUpNames) { 60 } else { 30 })?;
        let primary: Vec<_> =
            table.primary_key().into_iter().flat_map(|key| key.definition.columns()).cloned().collect();
        for column in table.columns.iter_mut().filter(|column| primary.contains(&column.name)) {
            column.not_null.get_or_insert_default();
        }
        Ok(())
    }

    fn check_name(&self, table: &Relation, stated: &[Name], numbers: &mut Numbers) -> Name {
        if !self.has(Feature::ColumnChecks) {
            numbers.check += 1;
            return Name::new(format!("{}_chk_{}", table.name.name, numbers.check));
        }
        let is_free =
            |name: &Name| !table.constraint_names().chain(stated).any(|taken| CASE.same(taken, name));
        (1..).map(|number| Name::new(format!("CONSTRAINT_{number}"))).find(is_free).unwrap_or_default()
    }

    /// Drops a prefix that covers its whole column, and deals with a key that is too long.
    fn fit_keys(&self, index: &mut Index, columns: &[Column], is_innodb: bool) {
        let (kind, most_bytes) = (index.definition.kind, if is_innodb { 3072 } else { 1000 });
        for key in &mut index.definition.keys {
            let Some(column) = columns.iter().find(|column| Some(&column.name) == key.column()) else {
                continue;
            };
            let is_string = matches!(types::class(&column.data_type), Class::Text | Class::Binary)
                && !matches!(kind, IndexKind::FullText | IndexKind::Spatial);
            let length = column.data_type.number(0).and_then(|length| u32::try_from(length).ok());
            let mut prefix =
                key.prefix().filter(|prefix| is_string && length.is_none_or(|length| *prefix < length));
            let most = most_bytes
                / column.collation.as_ref().map_or(1, |collation| bytes_per_character(&collation.name));
            if is_string
                && self.has(Feature::LongKeys)
                && prefix.or(length).is_none_or(|length| length > most)
            {
                match kind {
                    IndexKind::Unique => index.definition.method = Some("HASH".into()),
                    _ if types::large_size(&column.data_type).is_some_and(|bytes| bytes < 256) => {
                        prefix = Some(255)
                    }
                    _ => prefix = Some(most),
                }
            }
            key.detail = prefix.map(|_| Box::new(KeyDetail { prefix, ..KeyDetail::default() }));
        }
    }
}

fn exists(table: &Relation, addition: &Addition<'_>) -> bool {
    match (&addition.body, &addition.name) {
        (Body::Index(draft), _) if draft.kind == IndexKind::PrimaryKey => table.primary_key().is_some(),
        (Body::Index(_), Some(name)) => table.indexes.iter().any(|index| CASE.same(&index.name, name)),
        (_, name) => {
            table.constraint_names().any(|taken| name.as_ref().is_some_and(|name| CASE.same(taken, name)))
        }
    }
}

fn claim(session: &Session<'_>, table: &Relation, part: Part, name: &Name, origin: Origin) -> Result<()> {
    let elsewhere =
        session.schema.namespace_wide_part(part, &table.name.sibling(name.clone())).and_then(Item::relation);
    let is_own = match part {
        Part::Check => table.checks.iter().any(|check| CASE.same(&check.name, name)),
        _ => table.foreign_keys.iter().any(|key| CASE.same(&key.name, name)),
    };
    if is_own || elsewhere.is_some_and(|holder| holder.name != table.name) {
        Err(Problem::duplicate("constraint", name, origin))
    } else {
        Ok(())
    }
}

/// Its name is empty unless one was stated.
fn build_index(
    session: &Session<'_>,
    table: &Relation,
    name: Option<Name>,
    draft: IndexDraft<'_>,
    meta: Meta,
) -> Result<Index> {
    let mut definition = IndexDefinition {
        method: draft.method,
        temporal: draft.temporal,
        ..IndexDefinition::new(draft.kind)
    };
    let periods = table.table().into_iter().flat_map(|own| &own.periods);
    for key in draft.keys {
        let value = match key.source {
            KeySource::Column(name)
                if draft.temporal
                    && let Some(period) =
                        periods.clone().find(|period| CASE.same(&period.name, &name.name)) =>
            {
                KeyValue::Column(period.name.clone())
            }
            KeySource::Column(name) => match name.column_of(table, CASE)? {
                // The engine adds it to every unique key.
                column if column.traits().versioning == Versioning::RowEnd && draft.kind.is_unique() => {
                    continue;
                }
                column => KeyValue::Column(column.name.clone()),
            },
            KeySource::Expression(snippet) => {
                KeyValue::Expression(session.expression(&snippet, Usage::Key, Some(table))?, Incidental(None))
            }
        };
        let detail = key.prefix.map(|_| Box::new(KeyDetail { prefix: key.prefix, ..KeyDetail::default() }));
        definition.keys.push(Key { direction: key.direction, detail, ..Key::new(value) });
    }
    let name = if draft.kind == IndexKind::PrimaryKey { PRIMARY.into() } else { name.unwrap_or_default() };
    let mut index = Index::new(name, definition, meta);
    index.settings.options = draft.options;
    Ok(index)
}

fn add_foreign_key(
    session: &mut Session<'_>,
    table: &mut Relation,
    (name, meta): (Option<Name>, Meta),
    draft: ReferenceDraft,
    numbers: &mut Numbers,
) -> Result<()> {
    let origin = draft.table.origin;
    let own_index = IndexDraft::on(IndexKind::Plain, &draft.columns);
    let index = Index {
        implicit: Incidental(true),
        ..build_index(session, table, name.clone().or(draft.index_name), own_index, Meta::at(origin))?
    };
    let mut target = full_name(session, &draft.table);
    if draft.table.namespace.is_none() {
        target.namespace.clone_from(&table.name.namespace);
    }
    let definition =
        ForeignKey { columns: index.definition.columns().cloned().collect(), table: target, ..draft.key };
    table.indexes.push(index);
    if let Some(engine) = table.storage.method.as_ref().filter(|engine| !engine.starts_with("NDB")) {
        session.warn(
            origin,
            format!("the engine {engine} ignores foreign keys"),
            "use InnoDB to get this key",
        );
        return Ok(());
    }
    let parent = if definition.table == table.name {
        Some(&*table)
    } else {
        session.schema.relation(&definition.table)
    };
    if session.is_strict()
        && definition.table.namespace.is_none()
        && definition.table != table.name
        && !parent.is_some_and(|parent| has_index_for(parent, &definition))
    {
        return Err(Problem::new(
            origin,
            format!("{} has no index on the referenced columns", definition.table),
            "add that index first",
        ));
    }
    let name = name.unwrap_or_else(|| {
        numbers.foreign_key += 1;
        Name::new(format!("{}_ibfk_{}", table.name.name, numbers.foreign_key))
    });
    claim(session, table, Part::ForeignKey, &name, meta.origin.unwrap_or(origin))?;
    table.foreign_keys.push(Named { name, definition, meta });
    Ok(())
}

fn add_period(table: &mut Relation, name: Name, bounds: &[WrittenName; 2]) -> Result<()> {
    let bounds =
        [bounds[0].column_of(table, CASE)?.name.clone(), bounds[1].column_of(table, CASE)?.name.clone()];
    let is_system = name.eq_ignore_ascii_case(SYSTEM_TIME);
    for column in table.columns.iter_mut().filter(|column| !is_system && bounds.contains(&column.name)) {
        column.not_null.get_or_insert_default();
    }
    table.table_mut().into_iter().for_each(|own| {
        own.periods.push(Period {
            name: if is_system { SYSTEM_TIME.into() } else { name.clone() },
            bounds: bounds.clone(),
        })
    });
    Ok(())
}

/// An implicit index gives way to any that starts with its columns. Of two implicit twins, the later stays.
fn drop_redundant_indexes(indexes: &mut Vec<Index>) {
    let mut position = 0;
    while let Some(index) = indexes.get(position) {
        let own = &index.definition.keys;
        let serves = |(at, other): (usize, &Index)| {
            let keys = &other.definition.keys;
            let is_preferred = !*other.implicit || keys.len() > own.len() || at > position;
            let starts_alike = keys.len() >= own.len()
                && own
                    .iter()
                    .zip(keys)
                    .all(|(own, other)| own.value == other.value && other.prefix().is_none());
            at != position && is_preferred && starts_alike && other.definition.kind != IndexKind::FullText
        };
        if *index.implicit && indexes.iter().enumerate().any(serves) {
            drop(indexes.remove(position))
        } else {
            position += 1
        }
    }
}

/// A name that needs a number keeps only `stem_bytes` of its column's.
fn name_indexes(table: &mut Relation, stem_bytes: usize) -> Result<()> {
    for position in 0..table.indexes.len() {
        let (earlier, index) = (&table.indexes[..position], &table.indexes[position]);
        let is_taken = |name: &str| earlier.iter().any(|other| CASE.same(&other.name, name));
        if index.name.is_empty() {
            let stem =
                index.definition.keys.first().and_then(Key::column).map_or("functional_index", |name| name);
            let mut names = [stem.to_owned()].into_iter().chain(
                (2..).map(|number| format!("{}_{number}", &stem[..stem.floor_char_boundary(stem_bytes)])),
            );
            table.indexes[position].name = Name::new(
                names.find(|name| !is_taken(name) && !CASE.same(name, PRIMARY)).unwrap_or_default(),
            );
        } else if is_taken(&index.name)
            && let Some(origin) = *index.meta.origin
        {
            return Err(Problem::duplicate(
                "index",
                &ObjectId::part(&table.name, Part::Index, &index.name),
                origin,
            ));
        }
    }
    Ok(())
}

/// InnoDB ends every index with the primary key.
fn has_index_for(parent: &Relation, key: &ForeignKey) -> bool {
    let primary = || parent.primary_key().into_iter().flat_map(|key| key.definition.columns());
    parent.indexes.iter().any(|index| {
        let mut columns = index.definition.columns().chain(primary());
        key.referenced.iter().all(|name| columns.next().is_some_and(|own| CASE.same(own, name)))
    })
}

/// A key may come before the table that it references, and spell its columns in any case.
pub fn resolve_foreign_keys(session: &mut Session<'_>) -> Result<()> {
    let mut respelled = Vec::new();
    for table in session.schema.relations() {
        for (position, Named { name, definition: key, meta }) in table.foreign_keys.iter().enumerate() {
            let Some(origin) = *meta.origin else { continue };
            let Some(parent) = session.schema.relation(&key.table) else {
                if key.table.namespace.is_some()
                    || session.is_strict()
                    || session.schema.verbatim_defining(&key.table).is_some()
                {
                    continue;
                }
                return Err(Problem::new(
                    origin,
                    format!("table {} does not exist", key.table),
                    "create it, or correct the name",
                ));
            };
            let spell = |name: &Name| {
                Ok(WrittenName { namespace: None, name: name.clone(), origin }
                    .column_of(parent, CASE)?
                    .name
                    .clone())
            };
            let referenced: Vec<_> = key.referenced.iter().map(spell).collect::<Result<_>>()?;
            if referenced.len() != key.columns.len() {
                let message =
                    format!("{name} has {} columns but references {}", key.columns.len(), referenced.len());
                return Err(Problem::new(origin, message, "list as many columns on each side"));
            }
            if !has_index_for(parent, key) {
                let message =
                    format!("{} has no index that starts with the columns that {name} references", key.table);
                return Err(Problem::new(origin, message, "add such an index, or reference other columns"));
            }
            respelled
                .extend((referenced != key.referenced).then(|| (table.name.clone(), position, referenced)));
        }
    }
    for (name, position, referenced) in respelled {
        session
            .schema
            .edit_relation(&name, |table| table.foreign_keys[position].definition.referenced = referenced);
    }
    Ok(())
}
