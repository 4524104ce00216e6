//! The settings that describe a dialect. `base.toml` explains each one.

use std::collections::BTreeMap;

use ddlplan_model::{IndexKind, Item, Kind, Name, NameRules};
use ddlplan_read::Lexicon;
use ddlplan_translate::Portable;
use serde::Deserialize;

use super::clauses::Clauses;
use super::counters::CounterRules;
use super::forms::Forms;
use super::types::{ConversionRule, TypeRule};
use crate::shared::layers::Layers;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Profile {
    pub lexicon: Lexicon,
    pub names: NameRules,
    pub words: Words,
    pub script: ScriptRules,
    #[serde(rename = "abilities")]
    pub capabilities: Capabilities,
    #[serde(rename = "lifted")]
    pub blockers: Blockers,
    pub types: BTreeMap<String, TypeRule>,
    pub type_aliases: BTreeMap<String, String>,
    pub conversions: Vec<ConversionRule>,
    pub sequences: CounterRules,
    pub identities: CounterRules,
    pub privileges: Privileges,
    pub unmodelled: BTreeMap<String, UnmodelledSupport>,
    pub clauses: Clauses,
    pub statements: Forms,
    pub portable: Portable,
}

impl Profile {
    pub fn new(layers: Layers) -> Result<Self, String> {
        let mut profile: Self = layers
            .into_table()
            .try_into()
            .map_err(|error| error.to_string().trim_end().replace('\n', " "))?;
        profile.statements.prepare(profile.lexicon)?;
        profile.clauses.prepare(profile.lexicon)?;
        profile.conversions.iter_mut().try_for_each(|rule| rule.prepare(profile.lexicon))?;
        Ok(profile)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Words {
    pub values: Vec<String>,
    pub synonyms: BTreeMap<String, String>,
    pub take_a_keyword: Vec<String>,
    pub system_namespaces: Vec<String>,
    pub system_relations: Vec<String>,
    pub server_names: Vec<String>,
    pub current_schema: String,
    pub table_kinds: Vec<String>,
    pub usual_table_kinds: Vec<String>,
    pub index_kinds: Vec<String>,
    pub before: String,
    pub drop_endings: BTreeMap<String, String>,
    pub between_events: String,
    pub commented_as: BTreeMap<String, String>,
    pub before_key_storage: Option<String>,
    pub negation: String,
    pub unenforced: String,
    pub table_alias: TableAlias,
    pub replace_view: Option<String>,
    pub replace_program: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TableAlias {
    WithAs,
    Bare,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields, expecting = "a [script] table")]
pub struct ScriptRules {
    pub skipped: Vec<String>,
    pub refused: Vec<String>,
    pub preamble: Vec<String>,
    pub before: Vec<String>,
    pub begin: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields, expecting = "an [abilities] table")]
pub struct Capabilities {
    pub retypes: Retypes,
    pub retypes_identities: bool,
    pub copies_columns: bool,
    pub adds_required_columns: AddsRequired,
    pub adds_generated_columns: bool,
    pub adds_identities: bool,
    pub tells_generations_apart: bool,
    pub keeps_index_direction: bool,
    pub key_columns: KeyColumns,
    pub identity_is_key: bool,
    pub clusters_primary_key: bool,
    pub restrict_is_no_action: bool,
    pub states_null: bool,
    pub keeps_null_default: bool,
    pub names_defaults: bool,
    pub names_not_null: bool,
    pub overloads_routines: bool,
    pub tracks_programs: bool,
    pub identity_follows_inserts: bool,
    #[serde(rename = "views-hold-tables")]
    pub views_block_column_drops: bool,
    pub indexes_hold_tables: bool,
    pub comments: Vec<Commented>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AddsRequired {
    Always,
    WithDefault,
    Never,
}

/// The changes of type that the engine makes in place.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Retypes {
    Any,
    /// Changes within a type family, such as number to number, but not to or from a large object.
    WithinFamily,
    /// Changes to the size of a type that preserve every value, and any change to the length of a string.
    Widening,
    LongerStrings,
    None,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum KeyColumns {
    BecomeNotNull,
    /// Key columns become nullable again when the key is dropped, unless they are declared `NOT NULL`.
    NotNullMeanwhile,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Commented {
    Schema,
    Table,
    View,
    Column,
    Index,
    Constraint,
    Sequence,
    Trigger,
    Routine,
}

impl Commented {
    pub fn of(kind: Kind) -> Option<Self> {
        Some(match kind {
            Kind::Namespace => Self::Schema,
            Kind::Table => Self::Table,
            Kind::View | Kind::MaterializedView => Self::View,
            Kind::Column => Self::Column,
            Kind::Index => Self::Index,
            Kind::Constraint => Self::Constraint,
            Kind::Sequence => Self::Sequence,
            Kind::Trigger => Self::Trigger,
            Kind::Function | Kind::Procedure => Self::Routine,
            _ => return None,
        })
    }
}

/// The dependent objects that must be dropped before each kind of change, and recreated after it.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields, expecting = "a [lifted] table")]
pub struct Blockers {
    pub for_retype: Dependents,
    pub for_longer_string: Dependents,
    pub for_nullability: Dependents,
    pub for_column_rename: Dependents,
    pub for_table_rename: Dependents,
    pub for_new_twin_index: Dependents,
    pub for_dropped_twin_index: Dependents,
}

#[derive(Deserialize)]
pub struct Dependents(Vec<Dependent>);

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Dependent {
    Index,
    /// An expression index or a partial index.
    ComputedIndex,
    Key,
    ForeignKey,
    Check,
    Default,
    GeneratedColumn,
    View,
    Trigger,
    Routine,
}

impl Dependents {
    pub fn include(&self, item: Item<'_>) -> bool {
        let kind = match item {
            Item::Index(_, index)
                if index.definition.has_expressions() && self.0.contains(&Dependent::ComputedIndex) =>
            {
                return true;
            }
            Item::Index(_, index)
                if matches!(index.definition.kind, IndexKind::PrimaryKey | IndexKind::UniqueConstraint) =>
            {
                Dependent::Key
            }
            Item::Index(..) => Dependent::Index,
            Item::ForeignKey(..) => Dependent::ForeignKey,
            Item::Check(..) => Dependent::Check,
            Item::Default(..) => Dependent::Default,
            Item::Column(_, column) if column.generated.is_some() => Dependent::GeneratedColumn,
            Item::Relation(relation) if relation.view().is_some() => Dependent::View,
            Item::Trigger(..) => Dependent::Trigger,
            Item::Routine(_) => Dependent::Routine,
            _ => return false,
        };
        self.0.contains(&kind)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Privileges {
    pub table: Vec<Name>,
    pub column: Vec<Name>,
    pub sequence: Vec<Name>,
    pub routine: Vec<Name>,
    pub names_kind: bool,
    pub restricted: Vec<String>,
}

/// What a plan can do with an object that is not modelled.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum UnmodelledSupport {
    Create,
    Drop,
    /// A plan can create and drop the object, and change it by dropping and recreating it.
    #[serde(rename = "remake")]
    Recreate,
    /// A plan can create and drop the object, and change it with `CREATE OR REPLACE`.
    Replace,
}
