//! An engine's features and syntax, as data. `portable/standard.toml` explains each setting.

mod feature;
mod spelling;

use ddlplan_model::{Name, Options};
use rustc_hash::FxHashMap;
use serde::Deserialize;

pub(crate) use self::feature::Feature;
pub(crate) use self::spelling::{Spelling, Spellings};
use crate::options::Role;
use crate::template::Template;

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Portable {
    pub(crate) family: Option<String>,
    features: FxHashMap<Feature, bool>,
    pub(crate) names: NameLimits,
    pub(crate) types: Spellings,
    pub(crate) literals: Literals,
    pub(crate) functions: FxHashMap<String, Overloads>,
    pub(crate) synonyms: FxHashMap<String, String>,
    pub(crate) queries: Queries,
    pub(crate) tables: Tables,
    pub(crate) comments: Comments,
    pub(crate) sequences: Sequences,
    pub(crate) enums: Enums,
    pub(crate) numbering: Numbering,
    pub(crate) on_update: OnUpdate,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct NameLimits {
    pub max_bytes: usize,
    pub per_table: Vec<Role>,
    pub made_up: Vec<Template>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Literals {
    pub r#true: String,
    pub r#false: String,
    pub date: Template,
    pub time: Template,
    pub timestamp: Template,
    pub binary: Template,
    pub beyond_ascii: Template,
}

/// One template, or one for each number of arguments.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum Overloads {
    One(Template),
    Several(Vec<Template>),
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Queries {
    pub concatenation: Template,
    pub quotient: Template,
    pub ratio: Template,
    pub except: Template,
    pub intersect: Template,
    pub limit: Template,
    pub one_row: Template,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Tables {
    pub options: Template,
    pub stored: Template,
    pub r#virtual: Template,
    pub on_update: Vec<Action>,
    pub on_delete: Vec<Action>,
    pub unique_nulls: UniqueNulls,
    pub vital_clauses: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Action {
    Restrict,
    Cascade,
    SetNull,
    SetDefault,
}

/// Whether two rows may have the same unique key if it holds a null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum UniqueNulls {
    Distinct,
    /// Nulls are distinct in a unique constraint, but not in a unique index.
    DistinctInConstraints,
    /// Nulls are distinct only if every column of the key is null.
    DistinctIfAll,
    Equal,
    /// Nulls are equal in a unique index, and a unique constraint cannot have a nullable column.
    EqualInIndexes,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Comments {
    pub table: Template,
    pub view: Template,
    pub column: Template,
    pub clause: Template,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Sequences {
    pub create: Template,
    pub next: Template,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Enums {
    pub inline: Template,
    pub create: Template,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Numbering {
    pub clause: Template,
    pub table_option: Template,
    pub r#type: Option<String>,
    pub key: NumberedKey,
    pub trigger: Template,
    pub variants: Vec<Template>,
}

/// The key that an auto-numbered column must be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NumberedKey {
    None,
    Leading,
    /// The column must be the whole primary key. The numbering clause follows `PRIMARY KEY`.
    WholePrimary,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct OnUpdate {
    pub clause: Template,
    pub function: Template,
    pub trigger: Template,
    pub same_key: Template,
    pub overwriting_functions: Vec<Template>,
    pub overwriting_triggers: Vec<Template>,
}

impl Portable {
    /// The settings of standard SQL, which each dialect overrides.
    pub const STANDARD: &str = include_str!("standard.toml");

    /// Returns the family name, which is shared by dialects that are variants of one engine.
    pub fn family(&self) -> Option<&str> {
        self.family.as_deref()
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.features.get(&feature) == Some(&true)
    }

    /// Returns the name under which `[functions]` lists the function that this engine calls `name`.
    pub(crate) fn common_name<'n>(&'n self, name: &'n str) -> &'n str {
        self.synonyms.get(name).map_or(name, String::as_str)
    }

    pub(crate) fn is_clock(&self, name: &Name) -> bool {
        self.common_name(&name.lowercase()) == "current_timestamp"
    }
}

impl Tables {
    /// Returns the first vendor clause of a table or index that affects behaviour, and not only storage.
    pub fn vital_clause<'o>(&self, options: &'o Options) -> Option<&'o Name> {
        let is_vital =
            |clause: &&Name| self.vital_clauses.iter().any(|words| clause.to_uppercase().contains(words));
        options.iter().map(|(_, clause)| clause).find(is_vital)
    }
}

impl Overloads {
    pub fn taking(&self, arguments: usize) -> Option<&Template> {
        let all = match self {
            Self::One(template) => std::slice::from_ref(template),
            Self::Several(templates) => templates,
        };
        all.iter().filter_map(Template::given).find(|template| {
            let last = template.placeholders().filter_map(|name| name.parse::<usize>().ok()).max();
            template.has("all") || last.map_or(0, |last| last + 1) == arguments
        })
    }
}
