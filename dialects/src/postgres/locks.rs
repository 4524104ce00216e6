//! The lock that each step takes on a table, and what it does to the table meanwhile.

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
            (Phase::Validate, _) => locks.own(step.item(), SHARE_UPDATE_EXCLUSIVE, Work::Scan),
            (Phase::DropConcurrently, _) => locks.own(step.item(), SHARE_UPDATE_EXCLUSIVE, Work::Catalog),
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
            (_, Step::Owner(pair)) => locks.own(Some(pair.new), ACCESS_EXCLUSIVE, Work::Catalog),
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

    /// On the relation that `item` is, or is a part of.
    fn own(&mut self, item: Option<Item<'_>>, lock: Lock, work: Work) {
        item.and_then(Item::relation).into_iter().for_each(|table| self.take(&table.name, lock, work));
    }

    fn create(&mut self, bundle: &Bundle<'_>) {
        let (item, builds) = (
            bundle.head,
            bundle.cascaded.iter().any(|cascaded_item| matches!(cascaded_item, Item::Index(..))),
        );
        let scan_if = |validity| if validity == Validity::Valid { Work::Scan } else { Work::Catalog };
        let (lock, work) = match item {
            Item::Relation(own) if own.kind() == Kind::MaterializedView => (ACCESS_EXCLUSIVE, Work::Rewrite),
            Item::Relation(own) => {
                if let Some(Lineage::PartitionOf(parent, _)) = own.lineage() {
                    self.join(parent, ACCESS_EXCLUSIVE);
                }
                return self.referenced(bundle, SHARE_ROW_EXCLUSIVE);
            }
            Item::Column(table, _) if table.view().is_some() => return,
            Item::Column(_, column) => (ACCESS_EXCLUSIVE, self.addition(column, bundle)),
            Item::NotNull(table, column, _) if self.is_proven(table, column) => {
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
                self.join(parent, SHARE_UPDATE_EXCLUSIVE);
                let keys =
                    self.schemas.new.relation(parent).into_iter().flat_map(|parent| &parent.foreign_keys);
                keys.for_each(|key| self.take(&key.definition.table, SHARE_ROW_EXCLUSIVE, Work::Catalog));
                (ACCESS_EXCLUSIVE, if builds { Work::IndexBuild } else { Work::Scan })
            }
            Item::DomainCheck(domain, check) if check.definition.validity == Validity::Valid => {
                return self.users_of(&domain.name);
            }
            _ => (ACCESS_EXCLUSIVE, Work::Catalog),
        };
        self.own(Some(item), lock, work);
        self.referenced(bundle, SHARE_ROW_EXCLUSIVE);
    }

    fn drop(&mut self, bundle: &Bundle<'_>) {
        let only_follows_parent = matches!(bundle.head, Item::Trigger(_, own) if own.definition.inherited);
        self.own(
            Some(bundle.head),
            if only_follows_parent { SHARE_ROW_EXCLUSIVE } else { ACCESS_EXCLUSIVE },
            Work::Catalog,
        );
        self.referenced(bundle, ACCESS_EXCLUSIVE);
        if let Item::Relation(own) = bundle.head
            && let Some(Lineage::PartitionOf(parent, _)) = own.lineage()
        {
            self.take(parent, ACCESS_EXCLUSIVE, Work::Catalog);
            // No row may refer to a partition that leaves. It goes late, when the new foreign keys are there.
            let Pair { old, new } = self.schemas;
            for ancestor in old.ancestors(own) {
                for user in new.dependents(&Item::Relation(ancestor).id()) {
                    if matches!(user, Item::ForeignKey(_, key) if key.definition.table == ancestor.name) {
                        self.own(Some(user), ACCESS_EXCLUSIVE, Work::Scan);
                    }
                }
            }
        }
    }

    fn stays(&self, item: Item<'_>) -> bool {
        self.schemas.new.item(&item.id()).is_some_and(|new| new.same_definition(item))
    }

    /// The server drops and adds the foreign keys on a column that changes its type, and checks them if it rewrites it.
    fn keys_on(&mut self, change: Pair<Item<'_>>, work: Work) {
        for key in self.schemas.old.dependents(&change.old.id()) {
            if let Item::ForeignKey(child, own) = key
                && self.stays(key)
                && !self.postgres.blocks_alter(change, key)
            {
                let is_checked = work == Work::Rewrite && own.definition.validity == Validity::Valid;
                self.take(&child.name, ACCESS_EXCLUSIVE, if is_checked { Work::Scan } else { Work::Catalog });
                self.take(&own.definition.table, ACCESS_EXCLUSIVE, Work::Catalog);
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
            (_, Item::DomainCheck(domain, _)) => return self.users_of(&domain.name),
            (_, Item::Type(own)) if own.domain().is_some_and(|domain| domain.not_null) => {
                return self.users_of(&own.name);
            }
            _ => (ACCESS_EXCLUSIVE, Work::Catalog),
        };
        self.own(Some(change.new), lock, work);
        if matches!(change, Pair { old: Item::Column(_, old), new: Item::Column(_, new) } if old.needs_conversion_to(new))
        {
            self.keys_on(change, work);
        }
    }

    /// The tables that the bundle's foreign keys refer to get or lose triggers.
    fn referenced(&mut self, bundle: &Bundle<'_>, lock: Lock) {
        for item in bundle.items() {
            if let Item::ForeignKey(_, key) = item {
                self.take(&key.definition.table, lock, Work::Catalog);
            }
        }
    }

    /// A default partition must hold no row that belongs in the one that joins.
    fn join(&mut self, parent: &QualifiedName, lock: Lock) {
        self.take(parent, lock, Work::Catalog);
        let is_default = |child: &&Relation| {
            matches!(child.lineage(), Some(Lineage::PartitionOf(_, PartitionBound::Default)))
        };
        if let Some(default) = self.schemas.old.children(parent).find(is_default) {
            self.take(&default.name, ACCESS_EXCLUSIVE, Work::Scan);
        }
    }

    fn users_of(&mut self, domain: &QualifiedName) {
        for user in self.schemas.old.dependents(&ObjectId::Type(domain.clone())) {
            match user {
                Item::Column(table, _) => self.take(&table.name, SHARE, Work::Scan),
                Item::Type(derived) if derived.name != *domain => self.users_of(&derived.name),
                _ => {}
            }
        }
    }

    fn is_proven(&self, table: &Relation, column: &Column) -> bool {
        let proof = format!("{} is not null", column.name).to_lowercase();
        let proves = |text: &str| text.replace(['(', ')', '"'], "").to_lowercase() == proof;
        let held = self.schemas.old.relation(&table.name).into_iter().flat_map(|old| &old.checks);
        let mut staying = held.filter(|old| table.checks.iter().any(|new| new.definition == old.definition));
        staying.any(|check| {
            check.definition.validity == Validity::Valid && proves(check.definition.condition.text())
        })
    }

    /// One value for all rows is only noted in the catalog.
    fn addition(&self, column: &Column, bundle: &Bundle<'_>) -> Work {
        let has = |kind| bundle.parts.iter().any(|part| part.kind() == kind);
        let domain_default = || self.schemas.new.domain_of(&column.data_type)?.default.as_ref();
        let default = column.default.as_ref().filter(|_| has(Kind::Default)).or_else(domain_default);
        let is_stored = column.generated.as_ref().is_some_and(|own| own.storage == GeneratedStorage::Stored);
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

    /// A function is volatile unless it is known not to be.
    fn is_volatile(&self, value: &Expression) -> bool {
        value.references().any(|used| {
            let Reference::Routine(name, _) = used else { return false };
            match self.schemas.new.overloads(name).next() {
                Some(own) => own.definition.traits.volatility == Volatility::Volatile,
                None => {
                    self.postgres.profile.volatile_functions.contains(&name.name)
                        || !semantics::is_known_function(&name.name)
                }
            }
        })
    }

    fn is_constrained(&self, data_type: &DataType) -> bool {
        let domain_of = |data_type: &DataType| self.schemas.new.domain_of(data_type);
        // Counted, because a source may define two domains over each other.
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
                types if !self.keeps_bytes(types) => Work::Rewrite,
                _ if columns.differs(|column| &column.collation) && is_indexed() => Work::IndexBuild,
                _ => Work::Catalog,
            }
        } else if is_regenerated && columns.new.generated.is_some() {
            Work::Rewrite
        } else if is_regenerated || tuning.as_ref().differs(|own| (&own.storage, &own.compression)) {
            Work::Catalog
        } else {
            return (SHARE_UPDATE_EXCLUSIVE, Work::Catalog);
        };
        (ACCESS_EXCLUSIVE, work)
    }

    /// Whether every stored value is as valid in the new type.
    fn keeps_bytes(&self, declared: Pair<&DataType>) -> bool {
        let Pair { old, new } = &underlying(declared, self.schemas);
        let is_unlimited = new.modifiers.is_empty();
        // A domain hides the length of its base type.
        let limit = |position| old.number(position).filter(|_| declared.old == old);
        let is_longer = || new.number(0).zip(limit(0)).is_some_and(|(new, old)| new >= old);
        let is_citext = |data_type: &DataType| data_type.named().is_some_and(|own| own.name == "citext");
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
    let moves = tables.differs(|own| {
        (own.table().map(|table| table.persistence), &own.storage.tablespace, &own.storage.method)
    });
    if moves {
        (ACCESS_EXCLUSIVE, Work::Rewrite)
    } else if tables.new.kind() == Kind::View
        || tables.differs(|own| own.table().map(|table| (table.row_security, table.replica_identity)))
    {
        (ACCESS_EXCLUSIVE, Work::Catalog)
    } else {
        (SHARE_UPDATE_EXCLUSIVE, Work::Catalog)
    }
}
