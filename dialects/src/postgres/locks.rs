//! The lock that each step takes on a table, and the work that it does while holding the lock.

use ddlplan_model::{
    Blocked, Bundle, Column, DataType, Expression, GeneratedStorage, Impact, Item, Kind, Lineage, Lock,
    ObjectId, Pair, PartitionBound, Phase, QualifiedName, Reference, Relation, Schema, Step, Validity,
    Volatility, Work,
};
use ddlplan_plan::Capabilities;

use super::casts::{TIMES, builtin, underlying};
use super::phases::only_validates;
use super::{Postgres, semantics};

const ACCESS_EXCLUSIVE: Lock = Lock { blocks: Blocked::ReadsAndWrites, mode: "ACCESS EXCLUSIVE" };
const SHARE_ROW_EXCLUSIVE: Lock = Lock { blocks: Blocked::Writes, mode: "SHARE ROW EXCLUSIVE" };
const SHARE: Lock = Lock { blocks: Blocked::Writes, mode: "SHARE" };
const SHARE_UPDATE_EXCLUSIVE: Lock = Lock { blocks: Blocked::Nothing, mode: "SHARE UPDATE EXCLUSIVE" };

impl Postgres {
    pub(super) fn locks(&self, step: &Step<'_>, phase: Phase<'_>, schemas: Pair<&Schema>) -> Vec<Impact> {
        let mut locks = Locks { postgres: self, schemas, impacts: Vec::new() };
        match (phase, step) {
            (Phase::BuildConcurrently(table, _), _) => {
                locks.take(&table.name, SHARE_UPDATE_EXCLUSIVE, Work::IndexBuild)
            }
            (Phase::Validate, _) => locks.lock_relation(step.item(), SHARE_UPDATE_EXCLUSIVE, Work::Scan),
            (Phase::DropConcurrently, _) => {
                locks.lock_relation(step.item(), SHARE_UPDATE_EXCLUSIVE, Work::Catalog)
            }
            (Phase::Attach, Step::Create(Bundle { head: Item::Index(table, index), .. }))
                if !index.definition.kind.is_constraint() && table.partitioning().is_none() => {}
            (Phase::AddNotValid | Phase::Attach, Step::Create(bundle)) => {
                locks.create(bundle);
                locks.impacts.iter_mut().for_each(|impact| impact.work = Work::Catalog);
            }
            (_, Step::Create(bundle)) => locks.create(bundle),
            (_, Step::Drop(bundle)) => locks.drop(bundle),
            (_, Step::Alter(pair)) => locks.alter(*pair),
            (_, Step::Rename(rename)) if rename.kind != Kind::Index => {
                if let ObjectId::Relation(table) = rename.ids.new.top_level() {
                    locks.take(&table, ACCESS_EXCLUSIVE, Work::Catalog);
                }
            }
            (_, Step::Detach(table, lineage)) => {
                locks.take(table, ACCESS_EXCLUSIVE, Work::Catalog);
                if let Lineage::PartitionOf(parent, _) = lineage {
                    locks.take(parent, ACCESS_EXCLUSIVE, Work::Catalog);
                }
            }
            (_, Step::CopyRows(tables)) => locks.take(&tables.new.name, ACCESS_EXCLUSIVE, Work::Copy),
            (_, Step::Owner(pair)) => locks.lock_relation(Some(pair.new), ACCESS_EXCLUSIVE, Work::Catalog),
            _ => {}
        }
        locks.impacts
    }
}

struct Locks<'l> {
    postgres: &'l Postgres,
    schemas: Pair<&'l Schema>,
    impacts: Vec<Impact>,
}

impl Locks<'_> {
    fn take(&mut self, table: &QualifiedName, lock: Lock, work: Work) {
        match self.impacts.iter_mut().find(|impact| impact.table == *table) {
            Some(impact) => (impact.lock, impact.work) = (impact.lock.max(lock), impact.work.max(work)),
            None => self.impacts.push(Impact { table: table.clone(), lock, work }),
        }
    }

    /// Records a lock on `item` if it is a relation, or on the relation that it belongs to.
    fn lock_relation(&mut self, item: Option<Item<'_>>, lock: Lock, work: Work) {
        item.and_then(Item::relation).into_iter().for_each(|table| self.take(&table.name, lock, work));
    }

    fn create(&mut self, bundle: &Bundle<'_>) {
        let (item, builds) = (
            bundle.head,
            bundle.cascaded.iter().any(|cascaded_item| matches!(cascaded_item, Item::Index(..))),
        );
        let scan_if = |validity| if validity == Validity::Valid { Work::Scan } else { Work::Catalog };
        let (lock, work) = match item {
            Item::Relation(relation) if relation.kind() == Kind::MaterializedView => {
                (ACCESS_EXCLUSIVE, Work::Rewrite)
            }
            Item::Relation(relation) => {
                if let Some(Lineage::PartitionOf(parent, _)) = relation.lineage() {
                    self.add_partition(parent, ACCESS_EXCLUSIVE);
                }
                return self.lock_referenced_tables(bundle, SHARE_ROW_EXCLUSIVE);
            }
            Item::Column(table, _) if table.view().is_some() => return,
            Item::Column(_, column) => (ACCESS_EXCLUSIVE, self.add_column_work(column, bundle)),
            Item::NotNull(table, column, _) if self.is_not_null_proven(table, column) => {
                (ACCESS_EXCLUSIVE, Work::Catalog)
            }
            Item::NotNull(.., not_null) => (ACCESS_EXCLUSIVE, scan_if(not_null.validity)),
            Item::Check(_, check) => (ACCESS_EXCLUSIVE, scan_if(check.definition.validity)),
            Item::ForeignKey(_, key) => (SHARE_ROW_EXCLUSIVE, scan_if(key.definition.validity)),
            Item::Index(table, index) => {
                let is_strong = index.definition.kind.is_constraint() || index.settings.replica_identity;
                (
                    if is_strong { ACCESS_EXCLUSIVE } else { SHARE },
                    if table.partitioning().is_none() || builds { Work::IndexBuild } else { Work::Catalog },
                )
            }
            Item::IndexAttachment(..) => return,
            Item::Trigger(..) => (SHARE_ROW_EXCLUSIVE, Work::Catalog),
            Item::Parents(_, Lineage::PartitionOf(parent, _)) => {
                self.add_partition(parent, SHARE_UPDATE_EXCLUSIVE);
                let keys =
                    self.schemas.new.relation(parent).into_iter().flat_map(|parent| &parent.foreign_keys);
                keys.for_each(|key| self.take(&key.definition.table, SHARE_ROW_EXCLUSIVE, Work::Catalog));
                (ACCESS_EXCLUSIVE, if builds { Work::IndexBuild } else { Work::Scan })
            }
            Item::DomainCheck(domain, check) if check.definition.validity == Validity::Valid => {
                return self.lock_domain_users(&domain.name);
            }
            _ => (ACCESS_EXCLUSIVE, Work::Catalog),
        };
        self.lock_relation(Some(item), lock, work);
        self.lock_referenced_tables(bundle, SHARE_ROW_EXCLUSIVE);
    }

    fn drop(&mut self, bundle: &Bundle<'_>) {
        let is_inherited_trigger =
            matches!(bundle.head, Item::Trigger(_, trigger) if trigger.definition.inherited);
        self.lock_relation(
            Some(bundle.head),
            if is_inherited_trigger { SHARE_ROW_EXCLUSIVE } else { ACCESS_EXCLUSIVE },
            Work::Catalog,
        );
        self.lock_referenced_tables(bundle, ACCESS_EXCLUSIVE);
        if let Item::Relation(relation) = bundle.head
            && let Some(Lineage::PartitionOf(parent, _)) = relation.lineage()
        {
            self.take(parent, ACCESS_EXCLUSIVE, Work::Catalog);
            // The server checks that no row references the partition. The drop runs late in the plan, so the new
            // schema's foreign keys already exist.
            let Pair { old, new } = self.schemas;
            for ancestor in old.ancestors(relation) {
                for user in new.dependents(&Item::Relation(ancestor).id()) {
                    if matches!(user, Item::ForeignKey(_, key) if key.definition.table == ancestor.name) {
                        self.lock_relation(Some(user), ACCESS_EXCLUSIVE, Work::Scan);
                    }
                }
            }
        }
    }

    fn is_unchanged(&self, item: Item<'_>) -> bool {
        self.schemas.new.item(&item.id()).is_some_and(|new| new.same_definition(item))
    }

    /// Records the locks for the foreign keys on a column whose type changes. The server drops and recreates those
    /// keys, and validates them again if it rewrites the table.
    fn lock_foreign_keys(&mut self, change: Pair<Item<'_>>, work: Work) {
        for key in self.schemas.old.dependents(&change.old.id()) {
            if let Item::ForeignKey(child, foreign_key) = key
                && self.is_unchanged(key)
                && !self.postgres.blocks_alter(change, key)
            {
                let is_checked = work == Work::Rewrite && foreign_key.definition.validity == Validity::Valid;
                self.take(&child.name, ACCESS_EXCLUSIVE, if is_checked { Work::Scan } else { Work::Catalog });
                self.take(&foreign_key.definition.table, ACCESS_EXCLUSIVE, Work::Catalog);
            }
        }
    }

    fn alter(&mut self, change: Pair<Item<'_>>) {
        let (lock, work) = match (change.old, change.new) {
            (Item::Relation(old), Item::Relation(new)) => table_change(Pair::new(old, new)),
            (Item::Column(_, old), Item::Column(table, new)) => {
                self.column_change(table, Pair::new(old, new))
            }
            (Item::NotNull(.., old), Item::NotNull(.., new)) if old.validity != new.validity => {
                (ACCESS_EXCLUSIVE, Work::Scan)
            }
            (_, Item::Check(..) | Item::ForeignKey(..)) if only_validates(change) => {
                (SHARE_UPDATE_EXCLUSIVE, Work::Scan)
            }
            (Item::ForeignKey(_, old), Item::ForeignKey(_, new))
                if old.definition.validity != new.definition.validity =>
            {
                (ACCESS_EXCLUSIVE, Work::Scan)
            }
            (Item::Index(_, old), Item::Index(_, new))
                if old.settings.tablespace != new.settings.tablespace =>
            {
                (ACCESS_EXCLUSIVE, Work::IndexBuild)
            }
            (Item::Index(_, old), Item::Index(_, new))
                if old.settings.replica_identity == new.settings.replica_identity =>
            {
                return;
            }
            (_, Item::Trigger(..)) => (SHARE_ROW_EXCLUSIVE, Work::Catalog),
            (_, Item::DomainCheck(domain, _)) => return self.lock_domain_users(&domain.name),
            (_, Item::Type(user_type)) if user_type.domain().is_some_and(|domain| domain.not_null) => {
                return self.lock_domain_users(&user_type.name);
            }
            _ => (ACCESS_EXCLUSIVE, Work::Catalog),
        };
        self.lock_relation(Some(change.new), lock, work);
        if matches!(change, Pair { old: Item::Column(_, old), new: Item::Column(_, new) } if old.needs_conversion_to(new))
        {
            self.lock_foreign_keys(change, work);
        }
    }

    /// Locks the tables that the bundle's foreign keys reference, because their internal triggers change.
    fn lock_referenced_tables(&mut self, bundle: &Bundle<'_>, lock: Lock) {
        for item in bundle.items() {
            if let Item::ForeignKey(_, key) = item {
                self.take(&key.definition.table, lock, Work::Catalog);
            }
        }
    }

    /// Records the locks for adding a partition to `parent`. The server scans the default partition to check that none
    /// of its rows belongs in the new one.
    fn add_partition(&mut self, parent: &QualifiedName, lock: Lock) {
        self.take(parent, lock, Work::Catalog);
        let is_default = |child: &&Relation| {
            matches!(child.lineage(), Some(Lineage::PartitionOf(_, PartitionBound::Default)))
        };
        if let Some(default) = self.schemas.old.children(parent).find(is_default) {
            self.take(&default.name, ACCESS_EXCLUSIVE, Work::Scan);
        }
    }

    fn lock_domain_users(&mut self, domain: &QualifiedName) {
        for user in self.schemas.old.dependents(&ObjectId::Type(domain.clone())) {
            match user {
                Item::Column(table, _) => self.take(&table.name, SHARE, Work::Scan),
                Item::Type(derived) if derived.name != *domain => self.lock_domain_users(&derived.name),
                _ => {}
            }
        }
    }

    fn is_not_null_proven(&self, table: &Relation, column: &Column) -> bool {
        let proof = format!("{} is not null", column.name).to_lowercase();
        let proves = |text: &str| text.replace(['(', ')', '"'], "").to_lowercase() == proof;
        let held = self.schemas.old.relation(&table.name).into_iter().flat_map(|old| &old.checks);
        let mut staying = held.filter(|old| table.checks.iter().any(|new| new.definition == old.definition));
        staying.any(|check| {
            check.definition.validity == Validity::Valid && proves(check.definition.condition.text())
        })
    }

    /// Returns the work needed to add a column. A default that is the same for all rows only updates the catalog.
    fn add_column_work(&self, column: &Column, bundle: &Bundle<'_>) -> Work {
        let has = |kind| bundle.parts.iter().any(|part| part.kind() == kind);
        let domain_default = || self.schemas.new.domain_of(&column.data_type)?.default.as_ref();
        let default = column.default.as_ref().filter(|_| has(Kind::Default)).or_else(domain_default);
        let is_stored =
            column.generated.as_ref().is_some_and(|generated| generated.storage == GeneratedStorage::Stored);
        if is_stored
            || has(Kind::Identity)
            || default.is_some_and(|value| self.is_volatile(value))
            || self.is_constrained(&column.data_type)
        {
            Work::Rewrite
        } else if has(Kind::NotNull) && default.is_none() {
            Work::Scan
        } else {
            Work::Catalog
        }
    }

    /// Returns whether `value` calls a volatile function. Unknown functions are assumed to be volatile.
    fn is_volatile(&self, value: &Expression) -> bool {
        value.references().any(|used| {
            let Reference::Routine(name, _) = used else { return false };
            match self.schemas.new.overloads(name).next() {
                Some(routine) => routine.definition.traits.volatility == Volatility::Volatile,
                None => {
                    self.postgres.profile.volatile_functions.contains(&name.name)
                        || !semantics::is_known_function(&name.name)
                }
            }
        })
    }

    fn is_constrained(&self, data_type: &DataType) -> bool {
        let domain_of = |data_type: &DataType| self.schemas.new.domain_of(data_type);
        // The depth is limited because a source may define two domains in terms of each other.
        let mut domains =
            std::iter::successors(domain_of(data_type), |domain| domain_of(&domain.base)).take(64);
        domains.any(|domain| domain.not_null || !domain.checks.is_empty())
    }

    fn column_change(&self, table: &Relation, columns: Pair<&Column>) -> (Lock, Work) {
        let tuning = columns.map(|column| column.tuning.as_deref().cloned().unwrap_or_default());
        let is_regenerated = columns.differs(|column| &column.generated);
        let work = if columns.old.needs_conversion_to(columns.new) {
            let is_indexed = || {
                table
                    .indexes
                    .iter()
                    .any(|index| index.definition.columns().any(|name| *name == columns.new.name))
            };
            match columns.map(|column| &column.data_type) {
                types if !self.is_binary_compatible(types) => Work::Rewrite,
                _ if columns.differs(|column| &column.collation) && is_indexed() => Work::IndexBuild,
                _ => Work::Catalog,
            }
        } else if is_regenerated && columns.new.generated.is_some() {
            Work::Rewrite
        } else if is_regenerated || tuning.as_ref().differs(|tuning| (&tuning.storage, &tuning.compression)) {
            Work::Catalog
        } else {
            return (SHARE_UPDATE_EXCLUSIVE, Work::Catalog);
        };
        (ACCESS_EXCLUSIVE, work)
    }

    /// Returns whether every stored value is valid in the new type as it is, so that no rewrite is needed.
    fn is_binary_compatible(&self, declared: Pair<&DataType>) -> bool {
        let Pair { old, new } = &underlying(declared, self.schemas);
        let is_unlimited = new.modifiers.is_empty();
        // A domain hides the length of its base type.
        let limit = |position| old.number(position).filter(|_| declared.old == old);
        let is_longer = || new.number(0).zip(limit(0)).is_some_and(|(new, old)| new >= old);
        let is_citext = |data_type: &DataType| data_type.named().is_some_and(|name| name.name == "citext");
        let holds_all = match (builtin(old), builtin(new)) {
            _ if old.array || new.array => old.same_base(new) && (is_unlimited || old == new),
            ("text" | "varchar", "text" | "varchar") | ("varbit", "varbit") => is_unlimited || is_longer(),
            ("text" | "varchar", _) if is_citext(new) => true,
            (_, "text" | "varchar") if is_citext(old) => is_unlimited,
            ("cidr", "inet") | ("xml", "text") | ("bit", "varbit") | ("text" | "varchar", "bpchar") => {
                is_unlimited
            }
            ("numeric", "numeric") => is_unlimited || (is_longer() && old.number(1) == new.number(1)),
            (from, to) if from == to && TIMES.contains(&to) => {
                is_unlimited || is_longer() || new.number(0) == Some(6)
            }
            _ => old.same_base(new) && (is_unlimited || declared.old == declared.new),
        };
        holds_all && (declared.old == declared.new || !self.is_constrained(declared.new))
    }
}

fn table_change(tables: Pair<&Relation>) -> (Lock, Work) {
    let moves = tables.differs(|relation| {
        (
            relation.table().map(|table| table.persistence),
            &relation.storage.tablespace,
            &relation.storage.method,
        )
    });
    if moves {
        (ACCESS_EXCLUSIVE, Work::Rewrite)
    } else if tables.new.kind() == Kind::View
        || tables
            .differs(|relation| relation.table().map(|table| (table.row_security, table.replica_identity)))
    {
        (ACCESS_EXCLUSIVE, Work::Catalog)
    } else {
        (SHARE_UPDATE_EXCLUSIVE, Work::Catalog)
    }
}
