//! The built-in types, functions, operators and relations, read on first use from `catalog/`.

use std::sync::LazyLock;

use ddlplan_model::{BaseType, DataType, Name, QualifiedName};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde::de::DeserializeOwned;

pub(super) const INFORMATION_SCHEMA: &str = "information_schema";

pub(super) static TYPES: LazyLock<Types> = LazyLock::new(Types::load);

/// The signatures for each name. Each is parsed on first use, because a schema calls few of them.
type Overloads = FxHashMap<Name, Vec<Entry>>;

static FUNCTIONS: LazyLock<Overloads> = LazyLock::new(|| {
    let files = [
        include_str!("catalog/functions.toml"),
        include_str!("catalog/aggregates.toml"),
        include_str!("catalog/system.toml"),
        include_str!("catalog/extensions.toml"),
    ];
    let mut overloads = Overloads::default();
    for file in files.map(parse::<SignatureFile>) {
        add(&mut overloads, file.functions, Role::Plain);
        add(&mut overloads, file.aggregates, Role::Aggregate);
    }
    overloads
});

static OPERATORS: LazyLock<Overloads> = LazyLock::new(|| {
    let mut overloads = Overloads::default();
    for file in [include_str!("catalog/operators.toml"), include_str!("catalog/extensions.toml")] {
        add(&mut overloads, parse::<SignatureFile>(file).operators, Role::Plain);
    }
    overloads
});

static RELATIONS: LazyLock<FxHashMap<Name, String>> =
    LazyLock::new(|| parse(include_str!("catalog/relations.toml")));

pub(super) fn functions(name: &str) -> impl Iterator<Item = &'static Signature> + use<> {
    FUNCTIONS.get(name).into_iter().flatten().map(Entry::signature)
}

pub(super) fn operators(name: &str) -> impl Iterator<Item = &'static Signature> + use<> {
    OPERATORS.get(name).into_iter().flatten().map(Entry::signature)
}

pub(super) fn system_columns(relation: &str) -> Vec<(Name, DataType)> {
    RELATIONS.get(relation).map_or_else(Vec::new, |columns| named_types(columns))
}

/// A type category, as in `pg_type.typcategory`. A common type is chosen only among types of one category.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Category {
    Array,
    BitString,
    Boolean,
    Composite,
    DateTime,
    Enum,
    Geometric,
    Internal,
    Network,
    Numeric,
    Pseudo,
    Range,
    String,
    Timespan,
    User,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) struct Types {
    pub preferred: FxHashSet<Name>,
    pub implicit_casts: FxHashMap<Name, FxHashSet<Name>>,
    pub ranges: FxHashMap<Name, RangeType>,
    pub standard_domains: FxHashMap<Name, Name>,
    categories: FxHashMap<Category, Vec<Name>>,
    extension_categories: FxHashMap<Category, Vec<Name>>,
    #[serde(skip)]
    pub built_in: FxHashMap<Name, Category>,
    #[serde(skip)]
    pub of_extensions: FxHashMap<Name, Category>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RangeType {
    pub element: Name,
    pub multirange: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    Aggregate,
}

#[derive(Clone, Debug)]
pub(super) struct Signature {
    pub parameters: Vec<DataType>,
    pub names: Vec<Option<Name>>,
    /// The number of parameters that have no default.
    pub required: usize,
    pub is_variadic: bool,
    pub result: DataType,
    pub outputs: Vec<(Name, DataType)>,
    pub role: Role,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SignatureFile {
    #[serde(default)]
    functions: FxHashMap<String, Vec<String>>,
    #[serde(default)]
    aggregates: FxHashMap<String, Vec<String>>,
    #[serde(default)]
    operators: FxHashMap<String, Vec<String>>,
}

struct Entry {
    text: String,
    role: Role,
    parsed: std::sync::OnceLock<Signature>,
}

fn parse<T: DeserializeOwned>(file: &str) -> T {
    toml::from_str(file).expect("the catalog's files are checked by its tests")
}

fn add(overloads: &mut Overloads, table: FxHashMap<String, Vec<String>>, role: Role) {
    for (names, signatures) in table {
        for name in names.split(' ') {
            let entries =
                signatures.iter().map(|text| Entry { text: text.clone(), role, parsed: Default::default() });
            overloads.entry(name.into()).or_default().extend(entries);
        }
    }
}

impl Types {
    fn load() -> Self {
        let by_name = |categories: &FxHashMap<Category, Vec<Name>>| {
            categories
                .iter()
                .flat_map(|(category, names)| names.iter().map(|name| (name.clone(), *category)))
                .collect()
        };
        let types: Self = parse(include_str!("catalog/types.toml"));
        Self {
            built_in: by_name(&types.categories),
            of_extensions: by_name(&types.extension_categories),
            ..types
        }
    }
}

impl Entry {
    fn signature(&self) -> &Signature {
        self.parsed.get_or_init(|| {
            let (parameters, result) = self.text.split_once("->").expect("a signature has an arrow");
            let parameters: Vec<_> =
                parameters.split(',').map(str::trim).filter(|text| !text.is_empty()).collect();
            let required = parameters.iter().filter(|parameter| !parameter.ends_with('?')).count();
            let is_variadic = parameters.last().is_some_and(|last| last.starts_with("variadic "));
            let (names, parameters) = (parameters.iter())
                .map(|parameter| named_type(parameter.trim_start_matches("variadic ").trim_end_matches('?')))
                .unzip();
            let listed = result.trim().strip_prefix('(').and_then(|list| list.strip_suffix(')'));
            let outputs = listed.map_or_else(Vec::new, named_types);
            let result = result_of(&outputs).unwrap_or_else(|| data_type(result.trim()));
            Signature { parameters, names, required, is_variadic, result, outputs, role: self.role }
        })
    }
}

/// Returns the result type that a function's output parameters imply, or `None` if it has none.
pub(super) fn result_of(outputs: &[(Name, DataType)]) -> Option<DataType> {
    match outputs {
        [] => None,
        [(_, only)] => Some(only.clone()),
        _ => Some(DataType::builtin("record")),
    }
}

fn named_types(list: &str) -> Vec<(Name, DataType)> {
    list.split(',')
        .map(|item| named_type(item.trim()))
        .map(|(name, column_type)| (name.unwrap_or_default(), column_type))
        .collect()
}

fn named_type(text: &str) -> (Option<Name>, DataType) {
    match text.split_once(": ") {
        Some((name, column_type)) => (Some(name.into()), data_type(column_type)),
        None => (None, data_type(text)),
    }
}

fn data_type(text: &str) -> DataType {
    let (name, array) = text.strip_suffix("[]").map_or((text, false), |element| (element, true));
    let base = if TYPES.built_in.contains_key(name) {
        BaseType::Builtin(name.into())
    } else {
        let namespace = TYPES.standard_domains.contains_key(name).then(|| INFORMATION_SCHEMA.into());
        BaseType::Named(QualifiedName { namespace, name: name.into() })
    };
    DataType::new(base).with_array(array)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_in_the_catalog_has_a_category() {
        let signatures = FUNCTIONS.values().chain(OPERATORS.values()).flatten().map(Entry::signature);
        let mut types: Vec<_> =
            signatures.flat_map(|found| found.parameters.iter().chain([&found.result])).cloned().collect();
        types.extend(
            RELATIONS.keys().flat_map(|relation| system_columns(relation)).map(|(_, data_type)| data_type),
        );
        let names = types.iter().filter_map(DataType::named).filter(|name| name.namespace.is_none());
        let uncategorized: Vec<_> =
            names.filter(|name| !TYPES.of_extensions.contains_key(&name.name)).collect();
        assert!(types.len() > 5000 && uncategorized.is_empty(), "{uncategorized:?}");
    }

    #[test]
    fn a_signature_has_names_defaults_and_outputs() {
        let make_interval = functions("make_interval").next().unwrap();
        assert_eq!((make_interval.required, make_interval.names[3].as_deref()), (0, Some("days")));
        assert_eq!(
            functions("jsonb_each").next().unwrap().outputs[1],
            ("value".into(), DataType::builtin("jsonb"))
        );
        assert!(functions("concat").next().unwrap().is_variadic);
    }
}
