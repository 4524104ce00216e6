//! What the fuzz targets share.

use std::sync::LazyLock;

use ddlplan_core::Dialect;
use ddlplan_dialects::REGISTRY;

/// Chooses a dialect by the length of `input`, so that any SQL file can serve as a seed.
pub fn dialect_for(input: &[u8]) -> &'static Dialect {
    static DIALECTS: LazyLock<Vec<Dialect>> =
        LazyLock::new(|| REGISTRY.iter().map(|engine| engine.name.parse().unwrap()).collect());
    &DIALECTS[input.len() % DIALECTS.len()]
}
