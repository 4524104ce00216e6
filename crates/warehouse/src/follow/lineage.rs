//! Which of the warehouse's tables or columns each of the source's feeds.
//!
//! Nothing in the warehouse is renamed, since stored files may know a column only by its name.

use std::collections::BTreeMap;

/// Something that the warehouse has.
pub struct Known<'a, N> {
    pub name: &'a str,
    pub fed_by: N,
    pub is_fed: bool,
}

/// Something that the source has now.
pub struct Arrival<N> {
    pub name: N,
    /// Oldest first.
    pub former_names: Vec<N>,
    /// By a setting.
    pub chosen: Option<String>,
    pub default: String,
}

/// The warehouse's name for each of `arrivals`. Two may get the same.
pub fn names<'a, N: Ord>(
    known: impl Iterator<Item = Known<'a, N>>,
    arrivals: Vec<Arrival<N>>,
) -> Vec<String> {
    let (mut fed, mut retired) = (BTreeMap::new(), BTreeMap::new());
    for Known { name, fed_by, is_fed } in known {
        if is_fed { &mut fed } else { &mut retired }.insert(fed_by, name);
    }
    // Renames go first, as something new may have taken a name that one left behind.
    let mut take_renamed = |arrival: &Arrival<N>| {
        let is_new = !fed.contains_key(&arrival.name);
        arrival.former_names.iter().rev().filter(|_| is_new).find_map(|former| fed.remove(former))
    };
    let renamed: Vec<_> = arrivals.iter().map(&mut take_renamed).collect();
    let name = |(arrival, renamed): (Arrival<N>, Option<&str>)| {
        let earlier = renamed.or_else(|| fed.get(&arrival.name).or(retired.get(&arrival.name)).copied());
        arrival.chosen.or(earlier.map(str::to_owned)).unwrap_or(arrival.default)
    };
    arrivals.into_iter().zip(renamed).map(name).collect()
}
