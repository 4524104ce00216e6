//! Tables and views.

use thin_vec::ThinVec;

use crate::{
    Case, Check, CollationSource, Column, Expression, FileLayout, ForeignKey, Incidental, Index, IndexKind,
    Key, Kind, Meta, Name, Named, PartitionScheme, Policy, QualifiedName, Rule, Trigger,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub name: QualifiedName,
    pub body: RelationBody,
    pub storage: Storage,
    /// The columns, including inherited ones.
    pub columns: Vec<Column>,
    /// The check constraints. Like `foreign_keys` and `triggers`, this list omits inherited ones.
    pub checks: Vec<Named<Check>>,
    pub indexes: Vec<Index>,
    pub foreign_keys: Vec<Named<ForeignKey>>,
    pub triggers: Vec<Named<Trigger>>,
    pub rules: Vec<Named<Rule>>,
    pub policies: Vec<Named<Policy>>,
    pub meta: Meta,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RelationBody {
    Table(Table),
    View(View),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Storage {
    pub options: Options,
    pub tablespace: Option<Name>,
    /// The access method, or `None` for the engine's default.
    pub method: Option<Name>,
    /// The default collation for new columns.
    pub collation: Option<Name>,
    pub collation_source: Incidental<CollationSource>,
    /// The start value that the author specified for the table's auto-increment counter.
    pub first_number: Incidental<Option<u64>>,
    pub files: Option<Box<FileLayout>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub persistence: Persistence,
    pub partitioning: Option<Partitioning>,
    pub lineage: Option<Box<Lineage>>,
    pub row_security: RowSecurity,
    pub replica_identity: ReplicaIdentity,
    pub scheme: Option<Box<PartitionScheme>>,
    pub module: Option<Box<Module>>,
    pub history: History,
    pub periods: Vec<Period>,
}

/// The module that implements a virtual table.
#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    pub name: Name,
    /// The arguments, with their parentheses. They refer to the external content table, if the module has one.
    pub arguments: Expression,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum History {
    #[default]
    Discarded,
    /// The table is system-versioned.
    Kept,
}

/// A pair of columns that hold the start and the end of a row's validity.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    pub name: Name,
    pub bounds: [Name; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Persistence {
    #[default]
    Logged,
    Unlogged,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowSecurity {
    pub enabled: bool,
    pub forced: bool,
}

/// A table's replica identity. An index with [`replica_identity`](crate::IndexSettings::replica_identity) set overrides
/// the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ReplicaIdentity {
    #[default]
    Default,
    Full,
    Nothing,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Partitioning {
    pub strategy: PartitionStrategy,
    pub keys: Vec<Key>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartitionStrategy {
    Range,
    List,
    Hash,
}

/// A table's link to its parents, by inheritance or as a partition.
#[derive(Clone, Debug, PartialEq)]
pub enum Lineage {
    Inherits(Vec<QualifiedName>),
    PartitionOf(QualifiedName, PartitionBound),
}

#[derive(Clone, Debug, PartialEq)]
pub enum PartitionBound {
    Default,
    List(Vec<BoundValue>),
    Range { from: Vec<BoundValue>, to: Vec<BoundValue> },
    Hash { modulus: i64, remainder: i64 },
}

#[derive(Clone, Debug, PartialEq)]
pub enum BoundValue {
    Min,
    Max,
    Value(Expression),
}

#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub query: Expression,
    pub materialization: Option<Materialization>,
    /// Whether the view's column names differ from those of its query.
    pub names_columns: Incidental<bool>,
    pub check_option: Option<CheckOption>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Materialization {
    pub populated: Incidental<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckOption {
    Local,
    Cascaded,
}

impl CheckOption {
    /// Removes and returns the `check_option` option, which some engines accept in place of the clause.
    pub fn take_from(options: &mut Options) -> Option<Self> {
        let value = options.remove("check_option")?;
        Some(if value.eq_ignore_ascii_case("local") { Self::Local } else { Self::Cascaded })
    }
}

/// Engine-specific settings as names and values, in the order written.
#[derive(Clone, Debug, Default)]
pub struct Options(ThinVec<(Name, Name)>);

impl Options {
    pub fn iter(&self) -> impl Iterator<Item = &(Name, Name)> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&Name> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    pub fn set(&mut self, name: Name, value: Name) {
        self.remove(&name);
        self.0.push((name, value));
    }

    pub fn remove(&mut self, name: &str) -> Option<Name> {
        let position = self.0.iter().position(|(key, _)| key == name)?;
        Some(self.0.remove(position).1)
    }

    pub fn extend(&mut self, other: Self) {
        other.0.into_iter().for_each(|(name, value)| self.set(name, value));
    }
}

impl PartialEq for Options {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|option| other.0.contains(option))
    }
}

impl Relation {
    pub fn new(name: QualifiedName, body: RelationBody, meta: Meta) -> Self {
        Self {
            name,
            body,
            storage: Storage::default(),
            columns: Vec::new(),
            checks: Vec::new(),
            indexes: Vec::new(),
            foreign_keys: Vec::new(),
            triggers: Vec::new(),
            rules: Vec::new(),
            policies: Vec::new(),
            meta,
        }
    }

    pub fn kind(&self) -> Kind {
        match &self.body {
            RelationBody::Table(_) => Kind::Table,
            RelationBody::View(View { materialization: None, .. }) => Kind::View,
            RelationBody::View(_) => Kind::MaterializedView,
        }
    }

    pub fn table(&self) -> Option<&Table> {
        match &self.body {
            RelationBody::Table(table) => Some(table),
            RelationBody::View(_) => None,
        }
    }

    pub fn table_mut(&mut self) -> Option<&mut Table> {
        match &mut self.body {
            RelationBody::Table(table) => Some(table),
            RelationBody::View(_) => None,
        }
    }

    pub fn view(&self) -> Option<&View> {
        match &self.body {
            RelationBody::View(view) => Some(view),
            RelationBody::Table(_) => None,
        }
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == *name)
    }

    pub fn find_column(&self, name: &str, case: Case) -> Option<&Column> {
        self.columns.iter().find(|column| case.same(&column.name, name))
    }

    pub fn column_mut(&mut self, name: &str) -> Option<&mut Column> {
        self.columns.iter_mut().find(|column| column.name == *name)
    }

    /// Returns whether this is a view or virtual table whose columns cannot all be inferred from its definition.
    pub fn has_more_columns(&self) -> bool {
        self.module().is_some() || self.view().is_some_and(|view| view.query.has_more_columns())
    }

    /// Returns the columns that the definition itself declares, without the inherited or presumed ones.
    pub fn local_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| *column.local)
    }

    pub fn column_names(&self) -> impl Iterator<Item = &Name> {
        self.columns.iter().map(|column| &column.name)
    }

    pub fn index(&self, name: &str) -> Option<&Index> {
        self.indexes.iter().find(|index| index.name == *name)
    }

    pub fn index_mut(&mut self, name: &str) -> Option<&mut Index> {
        self.indexes.iter_mut().find(|index| index.name == *name)
    }

    pub fn primary_key(&self) -> Option<&Index> {
        self.indexes.iter().find(|index| index.definition.kind == IndexKind::PrimaryKey)
    }

    pub fn constraint_names(&self) -> impl Iterator<Item = &Name> {
        let keys = self.indexes.iter().filter(|index| index.definition.kind.is_constraint());
        (self.checks.iter().map(|check| &check.name))
            .chain(self.foreign_keys.iter().map(|key| &key.name))
            .chain(keys.map(|index| &index.name))
            .chain(self.columns.iter().filter_map(|column| column.not_null.as_ref()?.name.as_ref()))
    }

    pub fn partitioning(&self) -> Option<&Partitioning> {
        self.table()?.partitioning.as_ref()
    }

    pub fn scheme(&self) -> Option<&PartitionScheme> {
        self.table()?.scheme.as_deref()
    }

    pub fn files(&self) -> Option<&FileLayout> {
        self.storage.files.as_deref()
    }

    pub fn module(&self) -> Option<&Module> {
        self.table()?.module.as_deref()
    }

    pub fn keeps_history(&self) -> bool {
        self.table().is_some_and(|table| table.history == History::Kept)
    }

    pub fn lineage(&self) -> Option<&Lineage> {
        self.table()?.lineage.as_deref()
    }

    pub fn parents(&self) -> &[QualifiedName] {
        match self.lineage() {
            Some(Lineage::Inherits(parents)) => parents,
            Some(Lineage::PartitionOf(parent, _)) => std::slice::from_ref(parent),
            None => &[],
        }
    }

    pub fn is_partition(&self) -> bool {
        matches!(self.lineage(), Some(Lineage::PartitionOf(..)))
    }
}
