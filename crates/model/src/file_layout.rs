//! Tables whose rows are files in a folder, which a change to the table never rewrites.

use crate::{Clause, Direction, Incidental, Name, Options};

/// The names of columns in it are in lower case, and follow no rename.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FileLayout {
    pub ownership: FileOwnership,
    pub location: StorageLocation,
    /// `None` for a view, which has only partitions.
    pub format: Option<FileFormat>,
    /// Whether the author chose the format, rather than leave it to the server.
    pub states_format: Incidental<bool>,
    /// What the code that reads and writes the files is told.
    pub format_options: Options,
    /// The columns whose values are in the names of folders, outermost first.
    pub partition_columns: Vec<Name>,
    /// In their place, partitions by values that are computed from columns.
    pub partition_transforms: Option<Clause>,
    pub buckets: Option<Buckets>,
    pub skew: Option<Skew>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FileOwnership {
    /// The files go with the table.
    #[default]
    Managed,
    External,
}

#[derive(Clone, Debug, Default)]
pub enum StorageLocation {
    /// The engine chooses.
    #[default]
    Unspecified,
    /// The engine's own choice, as a dump spells it out.
    Usual(Name),
    Chosen(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum FileFormat {
    /// The classes that turn rows into records, and that read and write files of those.
    Classes { serde: Name, input: Name, output: Name },
    /// Code that takes all of the storage over, with the kind of file that it is asked to write.
    Handler { name: Name, stored_as: Option<Name> },
    /// A data source, by its name.
    Source(Name),
}

/// Rows go to one of `count` files by the hash of some columns.
#[derive(Clone, Debug, PartialEq)]
pub struct Buckets {
    pub columns: Vec<Name>,
    pub sorted_by: Vec<(Name, Direction)>,
    pub count: u32,
}

/// Values that are much more frequent than others.
#[derive(Clone, Debug, PartialEq)]
pub struct Skew {
    pub columns: Vec<Name>,
    /// Each has one value for each column.
    pub values: Vec<Vec<Name>>,
    pub in_own_folders: bool,
}

impl FileLayout {
    pub fn is_partition_column(&self, name: &str) -> bool {
        self.partition_columns.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Whether the values of a column decide which file a row is in, or where in it.
    pub fn places_rows_by(&self, name: &str) -> bool {
        let sorted = self.buckets.iter().flat_map(|buckets| &buckets.sorted_by).map(|(column, _)| column);
        (self.partition_columns.iter().chain(sorted))
            .chain(self.buckets.iter().flat_map(|buckets| &buckets.columns))
            .chain(self.skew.iter().flat_map(|skew| &skew.columns))
            .any(|own| own.eq_ignore_ascii_case(name))
    }
}

impl StorageLocation {
    pub fn uri(&self) -> Option<&Name> {
        match self {
            Self::Unspecified => None,
            Self::Usual(uri) | Self::Chosen(uri) => Some(uri),
        }
    }
}

/// The engine completes a path with its own scheme and host, so those count only where both state them.
impl PartialEq for StorageLocation {
    fn eq(&self, other: &Self) -> bool {
        if !matches!(self, Self::Chosen(_)) && !matches!(other, Self::Chosen(_)) {
            return true;
        }
        let (Some(own), Some(others)) = (self.uri(), other.uri()) else { return false };
        let agree = |(a, b): (&str, &str)| a.is_empty() || b.is_empty() || a.eq_ignore_ascii_case(b);
        let ([scheme, host, path], [other_scheme, other_host, other_path]) = (parts(own), parts(others));
        path == other_path && [(scheme, other_scheme), (host, other_host)].into_iter().all(agree)
    }
}

/// The scheme, the host and the path.
fn parts(uri: &str) -> [&str; 3] {
    let (scheme, rest) = uri.split_once(':').filter(|(scheme, _)| !scheme.contains('/')).unwrap_or(("", uri));
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    [scheme, host, path.trim_end_matches('/')]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locations_differ_only_in_what_both_state() {
        let chosen = |uri: &str| StorageLocation::Chosen(uri.into());
        assert_eq!(chosen("/data/logs/"), chosen("hdfs://main:8020/data/logs"));
        assert_eq!(chosen("file:///data"), chosen("file:/data"));
        assert_ne!(chosen("s3a://one/logs"), chosen("s3a://two/logs"));
        assert_ne!(chosen("/data/Logs"), chosen("/data/logs"));
        assert_ne!(chosen("/warehouse/logs"), StorageLocation::Unspecified);
        assert_eq!(StorageLocation::Usual("/warehouse/logs".into()), StorageLocation::Unspecified);
    }
}
