//! Tables whose rows are stored as files in a folder. Altering such a table never rewrites the files.

use crate::{Clause, Direction, Incidental, Name, Options};

/// How a table's files are stored. The column names in it are in lower case, and renames do not update them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FileLayout {
    pub ownership: FileOwnership,
    pub location: StorageLocation,
    /// The file format. It is `None` for a view, which has only partitions.
    pub format: Option<FileFormat>,
    /// Whether the author specified the format, rather than leaving it to the server.
    pub states_format: Incidental<bool>,
    /// The options for the code that reads and writes the files.
    pub format_options: Options,
    /// The columns whose values are in the names of folders, outermost first.
    pub partition_columns: Vec<Name>,
    /// Partitioning by values that are computed from columns, used instead of `partition_columns`.
    pub partition_transforms: Option<Clause>,
    pub buckets: Option<Buckets>,
    pub skew: Option<Skew>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FileOwnership {
    /// The files are deleted when the table is dropped.
    #[default]
    Managed,
    External,
}

#[derive(Clone, Debug, Default)]
pub enum StorageLocation {
    /// The engine chooses the location.
    #[default]
    Unspecified,
    /// The engine's default location, as a dump shows it.
    Usual(Name),
    Chosen(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum FileFormat {
    /// The SerDe class, and the input and output format classes.
    Classes { serde: Name, input: Name, output: Name },
    /// A storage handler, with the file format that it is asked to write.
    Handler { name: Name, stored_as: Option<Name> },
    /// The name of a data source.
    Source(Name),
}

/// Bucketing, which distributes rows over `count` files by the hash of some columns.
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
    /// The frequent tuples, each with one value per column.
    pub values: Vec<Vec<Name>>,
    pub in_own_folders: bool,
}

impl FileLayout {
    pub fn is_partition_column(&self, name: &str) -> bool {
        self.partition_columns.iter().any(|column| column.eq_ignore_ascii_case(name))
    }

    /// Returns whether the column is used for partitioning, bucketing, sorting or skew.
    pub fn places_rows_by(&self, name: &str) -> bool {
        let sorted = self.buckets.iter().flat_map(|buckets| &buckets.sorted_by).map(|(column, _)| column);
        (self.partition_columns.iter().chain(sorted))
            .chain(self.buckets.iter().flat_map(|buckets| &buckets.columns))
            .chain(self.skew.iter().flat_map(|skew| &skew.columns))
            .any(|column| column.eq_ignore_ascii_case(name))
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

/// The engine adds its default scheme and host to a path, so these are compared only if both sides specify them.
impl PartialEq for StorageLocation {
    fn eq(&self, other: &Self) -> bool {
        if !matches!(self, Self::Chosen(_)) && !matches!(other, Self::Chosen(_)) {
            return true;
        }
        let (Some(uri), Some(other_uri)) = (self.uri(), other.uri()) else { return false };
        let agree = |(a, b): (&str, &str)| a.is_empty() || b.is_empty() || a.eq_ignore_ascii_case(b);
        let ([scheme, host, path], [other_scheme, other_host, other_path]) =
            (split_uri(uri), split_uri(other_uri));
        path == other_path && [(scheme, other_scheme), (host, other_host)].into_iter().all(agree)
    }
}

/// Splits a URI into its scheme, host and path.
fn split_uri(uri: &str) -> [&str; 3] {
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
