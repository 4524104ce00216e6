//! Names constraints and indexes. Engines differ in the scope within which these names must be unique.

use ddlplan_model::{IndexKind, Item, Name, QualifiedName, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::job::Job;
use crate::options::Role;

/// A set within which names must be unique. A key is in both pools, as it is a constraint with an index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pool {
    Indexes,
    Constraints,
}

pub(crate) struct PartNames<'j> {
    job: &'j Job<'j>,
    /// The number of objects that the author has given each name.
    claims: FxHashMap<(Pool, QualifiedName), usize>,
    taken: FxHashSet<QualifiedName>,
}

/// A part's name in the target, and the former names that it may have had there.
pub(crate) struct PartName {
    pub name: Name,
    pub former: Vec<QualifiedName>,
}

impl<'j> PartNames<'j> {
    pub fn new(job: &'j Job<'j>) -> Self {
        let mut names = Self { job, claims: FxHashMap::default(), taken: FxHashSet::default() };
        // Excluded objects count too, so that excluding one does not rename another.
        for relation in job.schema.relations() {
            let translated = job.names.object(&relation.name);
            names.claim(&translated, &[Pool::Indexes, Pool::Constraints]);
            for part in Item::Relation(relation).flatten() {
                if let Some((role, name)) = role_of(part).zip(names.given_name(part)) {
                    names.claim(&translated.sibling(job.names.local(name)), pools(role));
                }
            }
        }
        names
    }

    fn claim(&mut self, name: &QualifiedName, pools: &[Pool]) {
        pools.iter().for_each(|pool| *self.claims.entry((*pool, caseless(name))).or_default() += 1);
        self.taken.insert(caseless(name));
    }

    /// Returns the author's name for a constraint or index of `table`, or a name from the pattern for `role` if it has
    /// none.
    pub fn of(&mut self, table: &Relation, part: Item<'_>, role: Role) -> PartName {
        let Some(given) = self.given_name(part) else {
            return self.generate(role, table, &part.own_columns());
        };
        let names = &self.job.names;
        let wanted = names.object(&table.name).sibling(names.local(given));
        let mut former = part.meta().map(|meta| names.former_locals(meta)).unwrap_or_default();
        let is_shared =
            |pool: &Pool| self.claims.get(&(*pool, caseless(&wanted))).is_some_and(|count| *count > 1);
        let pools = role_of(part).map_or(&[][..], pools);
        if self.job.to.names.per_table.contains(&role) || !pools.iter().any(is_shared) {
            return PartName { name: wanted.name, former };
        }
        let under_former_tables = table.meta.former_names.iter().map(|table| names.prefixed(table, given));
        former.extend(under_former_tables.chain([wanted.name.clone()]).map(QualifiedName::bare));
        PartName { name: self.unused(wanted.sibling(names.prefixed(&table.name, given))), former }
    }

    /// Generates a unique name for an object that the author left unnamed, or that the translation adds.
    pub fn generate(&mut self, role: Role, table: &Relation, columns: &[Name]) -> PartName {
        let former = self.job.names.former_pattern_names(role, table, columns);
        PartName {
            name: self.unused(self.job.names.pattern_name(role, &table.name, columns)),
            former: former.into_iter().map(|former| QualifiedName::bare(former.name)).collect(),
        }
    }

    fn unused(&mut self, wanted: QualifiedName) -> Name {
        let (mut name, mut number) = (wanted.clone(), 1);
        while !self.taken.insert(caseless(&name)) {
            number += 1;
            name.name = self.job.names.generated(&format!("{}_{number}", wanted.name));
        }
        name.name
    }

    fn given_name<'i>(&self, part: Item<'i>) -> Option<&'i Name> {
        let (name, meta) = (part.part_name()?, part.meta()?);
        let is_constraint = !matches!(part, Item::Index(_, index) if !index.definition.kind.is_constraint());
        if is_constraint && self.job.schema.naming().nameless_constraints {
            return meta.alias.as_deref();
        }
        let (table, columns) = (&part.relation()?.name.name, part.own_columns());
        let (first, all) = (columns.first().map_or("", Name::as_str), columns.join("_"));
        let is_generated = self.job.from.names.made_up.iter().any(|template| {
            let stem = template.fill(&[("table", table), ("column", first), ("columns", &all)]);
            name.strip_prefix(&stem).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
        });
        (!is_generated && !part.is_anonymous()).then_some(name)
    }
}

fn role_of(part: Item<'_>) -> Option<Role> {
    match part {
        Item::Check(..) => Some(Role::Check),
        Item::ForeignKey(..) => Some(Role::ForeignKey),
        Item::Index(_, index) if *index.implicit => None,
        Item::Index(_, index) => Some(match index.definition.kind {
            IndexKind::PrimaryKey => Role::PrimaryKey,
            kind if kind.is_unique() => Role::Unique,
            _ => Role::Index,
        }),
        _ => None,
    }
}

fn pools(role: Role) -> &'static [Pool] {
    match role {
        Role::PrimaryKey | Role::Unique => &[Pool::Indexes, Pool::Constraints],
        Role::Index => &[Pool::Indexes],
        _ => &[Pool::Constraints],
    }
}

fn caseless(name: &QualifiedName) -> QualifiedName {
    name.sibling(name.name.lowercase())
}
