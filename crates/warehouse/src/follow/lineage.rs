//! Maps each table or column of a source to its name in the warehouse.
//!
//! Nothing in the warehouse is renamed, since stored files may know a column only by its name.

use std::collections::BTreeMap;

/// A table or column that already exists in the warehouse.
pub struct WarehouseObject<'a, N> {
    pub name: &'a str,
    pub source_name: N,
    pub is_active: bool,
}

/// A table or column in the current version of the source.
pub struct SourceObject<N> {
    pub name: N,
    /// The names that it had before, oldest first.
    pub former_names: Vec<N>,
    /// The warehouse name that a setting chooses for it.
    pub chosen: Option<String>,
    pub default: String,
}

/// Returns the warehouse's name for each of `incoming`. Two of them may get the same name.
pub fn names<'a, N: Ord>(
    existing: impl Iterator<Item = WarehouseObject<'a, N>>,
    incoming: Vec<SourceObject<N>>,
) -> Vec<String> {
    let (mut active, mut retired) = (BTreeMap::new(), BTreeMap::new());
    for WarehouseObject { name, source_name, is_active } in existing {
        if is_active { &mut active } else { &mut retired }.insert(source_name, name);
    }
    // Renames are matched first, because a new object may have taken the old name of a renamed one.
    let mut take_renamed = |object: &SourceObject<N>| {
        let is_new = !active.contains_key(&object.name);
        object.former_names.iter().rev().filter(|_| is_new).find_map(|former| active.remove(former))
    };
    let renamed: Vec<_> = incoming.iter().map(&mut take_renamed).collect();
    let name = |(object, renamed): (SourceObject<N>, Option<&str>)| {
        let earlier = renamed.or_else(|| active.get(&object.name).or(retired.get(&object.name)).copied());
        object.chosen.or(earlier.map(str::to_owned)).unwrap_or(object.default)
    };
    incoming.into_iter().zip(renamed).map(name).collect()
}
