//! A row of a catalog, whose values are found by the names of their columns.

use std::collections::HashMap;
use std::sync::Arc;

use crate::driver::Row;

pub struct Record {
    header: Arc<[String]>,
    values: Row,
}

impl Record {
    pub fn new(header: Arc<[String]>, values: Row) -> Self {
        Self { header, values }
    }

    /// Returns a column's value, or `None` if it is null or this version of the server lacks the column.
    pub fn get(&self, column: &str) -> Option<&str> {
        let position = self.header.iter().position(|name| name.eq_ignore_ascii_case(column))?;
        self.values.get(position)?.as_deref()
    }

    /// Returns a column's value, or an empty string if it is null or missing.
    pub fn text(&self, column: &str) -> &str {
        self.get(column).unwrap_or_default()
    }

    #[cfg(test)]
    pub fn of(values: &[(&str, &str)]) -> Self {
        let header = values.iter().map(|(column, _)| (*column).to_owned()).collect();
        Self::new(header, values.iter().map(|(_, value)| Some((*value).to_owned())).collect())
    }
}

/// Records grouped by the value of one column. Each group keeps the order given.
#[derive(Default)]
pub struct Groups(HashMap<String, Vec<Record>>);

impl Groups {
    pub fn by(column: &str, records: impl IntoIterator<Item = Record>) -> Self {
        let mut groups = HashMap::<_, Vec<_>>::new();
        for record in records {
            groups.entry(record.text(column).to_owned()).or_default().push(record);
        }
        Self(groups)
    }

    pub fn of(&self, value: &str) -> &[Record] {
        self.0.get(value).map_or(&[], Vec::as_slice)
    }
}
