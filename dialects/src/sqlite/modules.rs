//! What each virtual table module stores.

use ddlplan_model::{Module, Name, QualifiedName, Reference};
use serde::Deserialize;

use super::PROFILE;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownModule {
    pub holds: StorageKind,
    pub shadows: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StorageKind {
    Nothing,
    Rows,
    /// The module stores rows, unless a `content` argument makes the table external-content or contentless.
    Text,
}

/// Where a virtual table's rows come from when it is rebuilt.
pub enum Contents<'m> {
    None,
    Own,
    IndexOf(&'m QualifiedName),
    Unreadable,
}

pub fn known(module: &Module) -> Option<&'static KnownModule> {
    PROFILE.modules.get(&module.name)
}

pub fn contents(module: &Module) -> Contents<'_> {
    let source = module.arguments.references().find_map(|used| match used {
        Reference::Relation(table) => Some(table),
        _ => None,
    });
    match (known(module).map(|known| known.holds), source) {
        (Some(StorageKind::Nothing), _) => Contents::None,
        (Some(_), None) => Contents::Own,
        (Some(_), Some(table)) if !table.name.is_empty() => Contents::IndexOf(table),
        _ => Contents::Unreadable,
    }
}
