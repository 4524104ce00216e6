//! `CREATE TABLE`.

use ddlplan_model::{
    Column, GrantClass, Index, IndexKind, Lineage, Name, Object, Origin, PartitionStrategy, Partitioning,
    Persistence, QualifiedName, Relation, RelationBody, Storage, Table, Validity,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    ColumnDraft, ConstraintBody, ConstraintDraft, DefaultHooks, Elements, KeyDraft, Nullability,
    OtherConstraint,
};
use crate::{Cursor, ReadError, Recursion, Result, Session};

/// The initial capacity of a table's column list. Columns are large, so reallocating it is slow.
const USUAL_COLUMNS: usize = 16;

/// The clauses around a table's list of columns.
pub struct TableDraft<'a> {
    pub lineage: Option<Lineage>,
    pub partitioning: Option<(PartitionStrategy, Vec<KeyDraft<'a>>)>,
    pub storage: Storage,
}

impl TableDraft<'_> {
    pub fn partition_of(&self) -> Option<&QualifiedName> {
        match &self.lineage {
            Some(Lineage::PartitionOf(parent, _)) => Some(parent),
            _ => None,
        }
    }
}

pub(super) fn create(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    persistence: Persistence,
) -> Result<()> {
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let written = cursor.written_name()?;
    let (name, origin) = (session.define(&written), written.origin);
    if if_not_exists && session.schema.has_relation_name(&name) {
        cursor.skip_rest();
        return Ok(());
    }
    session.claim_relation_name(&name, origin)?;
    session.claim_type_name(&name, origin)?;

    let mut draft =
        TableDraft { lineage: None, partitioning: None, storage: session.settings.default_storage.clone() };
    let mut elements = Elements { columns: Vec::with_capacity(USUAL_COLUMNS), constraints: Vec::new() };
    if !cursor.is("(") && !session.syntax.table_clause(session, cursor, &mut draft)? {
        return Err(cursor.expected("`(`"));
    }
    let list_start = cursor.mark() + 1;
    if !cursor.eat("( )") && cursor.is("(") {
        elements.parse_list(&DefaultHooks::new(session).with_parent(draft.partition_of()), cursor)?;
    }
    let hints = cursor.hints_outside(list_start..cursor.mark() - 1);
    while session.syntax.table_clause(session, cursor, &mut draft)?
        || session.syntax.storage_clause(cursor, &mut draft.storage)?
    {}
    cursor.expect_end()?;

    let table = Table { persistence, lineage: draft.lineage.clone().map(Box::new), ..Table::default() };
    let meta = session.new_meta(GrantClass::Table, &name, origin, hints);
    let mut relation =
        Relation { storage: draft.storage, ..Relation::new(name.clone(), RelationBody::Table(table), meta) };
    add_columns(session, &mut relation, elements.columns)?;
    let partitioning = draft.partitioning.map(|(strategy, keys)| {
        let keys = keys.into_iter().map(|key| session.build_key(&relation, key, None)).collect::<Result<_>>();
        keys.map(|keys| Partitioning { strategy, keys })
    });
    relation.body = RelationBody::Table(Table {
        persistence,
        partitioning: partitioning.transpose()?,
        ..Table::default()
    });
    session.create(Object::Relation(relation));
    if let Some(lineage) = draft.lineage {
        session.attach(&name, lineage, origin)?;
    }
    add_constraints(session, &name, elements.constraints, origin)
}

/// Adds the inherited columns, then the declared ones. A declared column merges with an inherited one of the same name.
fn add_columns(
    session: &mut Session<'_>,
    relation: &mut Relation,
    drafts: Vec<ColumnDraft<'_>>,
) -> Result<()> {
    relation.columns = session.inherited_columns(relation.parents());
    let positions = positions(&relation.columns, &drafts);
    relation.columns.reserve_exact(drafts.len());
    let mut pending = Vec::with_capacity(drafts.len());
    for (ColumnDraft { column, clauses, .. }, position) in drafts.into_iter().zip(positions) {
        match relation.columns.get_mut(position) {
            None => relation.columns.push(column),
            Some(earlier) if *earlier.local => {
                return Err(ReadError::duplicate("column", &column.name, clauses.origin));
            }
            Some(inherited) => {
                (inherited.meta, inherited.local) = (column.meta, column.local);
                inherited.tuning = column.tuning.or(inherited.tuning.take());
            }
        }
        if matches!(clauses.nullability, Nullability::NotNull(_)) || clauses.gives_values() {
            pending.push((position, clauses));
        }
    }
    pending
        .into_iter()
        .try_for_each(|(position, clauses)| session.complete_column(relation, position, clauses))
}

/// Returns the position in the table of each declared column.
fn positions(inherited: &[Column], declared: &[ColumnDraft<'_>]) -> Vec<usize> {
    let mut taken = FxHashMap::with_capacity_and_hasher(inherited.len() + declared.len(), FxBuildHasher);
    let all = inherited.iter().chain(declared.iter().map(|draft| &draft.column)).map(|column| {
        let next = taken.len();
        *taken.entry(column.name.as_str()).or_insert(next)
    });
    let mut positions: Vec<_> = all.collect();
    positions.drain(..inherited.len());
    positions
}

/// Adds the constraints in the order in which the engine names them: checks, the primary key, other keys, foreign keys,
/// then copies from `LIKE`.
fn add_constraints(
    session: &mut Session<'_>,
    table: &QualifiedName,
    mut drafts: Vec<ConstraintDraft<'_, OtherConstraint>>,
    origin: Origin,
) -> Result<()> {
    drafts.sort_by_key(|draft| match &draft.body {
        ConstraintBody::Check(_) | ConstraintBody::Vendor(OtherConstraint::NotNull(..)) => 0,
        ConstraintBody::Index(key) if key.definition.kind == IndexKind::PrimaryKey => 1,
        ConstraintBody::Index(_) | ConstraintBody::Vendor(OtherConstraint::ExistingIndex { .. }) => 2,
        ConstraintBody::ForeignKey(_) => 3,
        ConstraintBody::Vendor(OtherConstraint::CopiedCheck(_)) => 4,
        ConstraintBody::Vendor(OtherConstraint::CopiedIndex(_)) => 5,
    });
    let mut named_keys = Vec::new();
    for mut draft in drafts {
        let validity = match &mut draft.body {
            ConstraintBody::Vendor(OtherConstraint::NotNull(_, validity)) => Some(validity),
            ConstraintBody::Vendor(OtherConstraint::CopiedCheck(check)) => {
                Some(&mut check.definition.validity)
            }
            body => body.validity_mut(),
        };
        // A new table has no rows that could be left unchecked.
        if let Some(validity @ Validity::NotValid) = validity {
            *validity = Validity::Valid;
        }
        let is_key = matches!(draft.body, ConstraintBody::Index(_));
        named_keys.extend(draft.header.name.clone().filter(|_| is_key));
        session.add_constraint(table, draft, Recursion::Descend)?;
        if is_key && session.relation(table, origin)?.indexes.len() > 1 {
            session.schema.edit_relation(table, |relation| merge_repeated_key(relation, &named_keys));
        }
    }
    session.remove_inherited_constraints(table);
    Ok(())
}

/// Merges the last key into an identical earlier one. The first explicit name is kept.
fn merge_repeated_key(relation: &mut Relation, named: &[Name]) {
    let Some((last, earlier)) = relation.indexes.split_last_mut() else { return };
    let repeats = |first: &&mut Index| {
        let mut as_first = last.definition.clone();
        if as_first.kind == IndexKind::UniqueConstraint && first.definition.kind == IndexKind::PrimaryKey {
            as_first.kind = IndexKind::PrimaryKey;
        }
        !first.attached && first.definition == as_first
    };
    if let Some(first) = earlier.iter_mut().find(repeats) {
        if !named.contains(&first.name) && named.contains(&last.name) {
            first.name = last.name.clone();
        }
        relation.indexes.pop();
    }
}
