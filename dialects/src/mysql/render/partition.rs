//! Partitions. No statement here discards a row: each moves to its new partition, or the statement fails.

use ddlplan_model::{Clause, Pair, Partition, PartitionScheme, Split, SplitMethod};
use ddlplan_render::{Clauses, Writer, block, list};

/// What `ALTER TABLE` does to the partitions of a table.
pub enum PartitionChange<'a> {
    /// Repartitions the whole table, or removes its partitioning if the scheme is `None`.
    Repartition(Option<&'a PartitionScheme>),
    Add(&'a [Partition]),
    Reorganize(Pair<&'a [Partition]>),
}

impl PartitionChange<'_> {
    /// Returns whether the clause must be the only one in its `ALTER TABLE`.
    pub fn needs_own_statement(&self) -> bool {
        !matches!(self, Self::Repartition(_))
    }

    pub fn copies_rows(&self) -> bool {
        !matches!(self, Self::Add(_))
    }

    pub fn clause(&self, writer: &Writer<'_>) -> String {
        match self {
            Self::Repartition(Some(wanted)) => scheme(writer, wanted),
            Self::Repartition(None) => "REMOVE PARTITIONING".to_owned(),
            Self::Add(added) => format!("ADD PARTITION {}", definitions(writer, added)),
            Self::Reorganize(Pair { old, new }) => format!(
                "REORGANIZE PARTITION {} INTO {}",
                list(old.iter().map(|partition| writer.name(&partition.name))),
                definitions(writer, new)
            ),
        }
    }
}

pub fn scheme(writer: &Writer<'_>, scheme: &PartitionScheme) -> String {
    Clauses::new(split(writer, &scheme.split, "PARTITION"))
        .maybe(
            scheme.subsplit.as_ref().map(|subsplit| format!("\n{}", split(writer, subsplit, "SUBPARTITION"))),
        )
        .maybe((!scheme.partitions.is_empty()).then(|| definitions(writer, &scheme.partitions)))
        .end()
}

fn split(writer: &Writer<'_>, split: &Split, word: &str) -> String {
    let keys = writer.bare_keys(&split.keys);
    let method = match &split.method {
        SplitMethod::Range => "RANGE",
        SplitMethod::RangeOfColumns => "RANGE COLUMNS",
        SplitMethod::List => "LIST",
        SplitMethod::ListOfColumns => "LIST COLUMNS",
        SplitMethod::Hash => "HASH",
        SplitMethod::LinearHash => "LINEAR HASH",
        SplitMethod::Key => "KEY",
        SplitMethod::LinearKey => "LINEAR KEY",
        SplitMethod::SystemTime(clause) => &clause.text,
    };
    Clauses::new(format!("{word} BY {method}"))
        .maybe((!matches!(split.method, SplitMethod::SystemTime(_))).then(|| format!("({keys})")))
        .maybe(split.count.map(|count| format!("{word}S {count}")))
        .end()
}

fn definitions(writer: &Writer<'_>, partitions: &[Partition]) -> String {
    block(&partitions.iter().map(|partition| definition(writer, partition, "PARTITION")).collect::<Vec<_>>())
}

fn definition(writer: &Writer<'_>, partition: &Partition, word: &str) -> String {
    let opening = Clauses::new(format!("{word} {}", writer.name(&partition.name)))
        .maybe(partition.bound.as_ref().map(|bound| bound.text.as_str()));
    let subpartitions = list(
        partition.subpartitions.iter().map(|subpartition| definition(writer, subpartition, "SUBPARTITION")),
    );
    let clauses = partition
        .options
        .iter()
        .fold(opening, |clauses, (name, value)| clauses.then(format!("{name} = {value}")));
    clauses.maybe((!subpartitions.is_empty()).then(|| format!("({subpartitions})"))).end()
}

/// Returns an action that touches only the partitions that differ, if there is a safe one.
///
/// There is none when a list partition loses a value: `REORGANIZE` would silently drop its rows.
pub fn local_change(schemes: Pair<&PartitionScheme>) -> Option<PartitionChange<'_>> {
    let Pair { old, new } = schemes.map(|scheme| &scheme.partitions[..]);
    let is_range = matches!(schemes.new.split.method, SplitMethod::Range | SplitMethod::RangeOfColumns);
    let is_list = matches!(schemes.new.split.method, SplitMethod::List | SplitMethod::ListOfColumns);
    let bound = |partition: &Partition| partition.bound.as_ref().map(|bound| bound.normal.clone());
    if schemes.differs(|scheme| (&scheme.split, &scheme.subsplit)) || !(is_range || is_list) {
        return None;
    }
    if let Some(added) = new.strip_prefix(old) {
        let has_catch_all =
            new.iter().filter_map(bound).any(|bound| bound.to_ascii_lowercase().contains("default"));
        return (!has_catch_all).then_some(PartitionChange::Add(added));
    }

    let first = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let Pair { mut old, mut new } = Pair::new(&old[first..], &new[first..]);
    // Trim the common suffix. Each side must keep at least one partition, and both must still end at the same bound.
    while let ([.., old_end, old_last], [.., new_end, new_last]) = (old, new)
        && old_last == new_last
        && bound(old_end) == bound(new_end)
    {
        (old, new) = (&old[..old.len() - 1], &new[..new.len() - 1]);
    }
    let ends = Pair::new(old.last()?, new.last()?).map(bound);
    let covers_as_much = ends.old == ends.new || ends.new.as_deref() == Some(Clause::UNBOUNDED);
    (is_range && covers_as_much).then_some(PartitionChange::Reorganize(Pair::new(old, new)))
}
