//! The statements for each phase of an online plan.

use ddlplan_model::{Bundle, Index, IndexDefinition, IndexKind, Item, Locking, Name, Phase, Relation, Step};
use ddlplan_render::{Clauses, Frame, Result, Statements, Writer, deferral, unsupported};

use super::index;
use crate::postgres::phases::is_built_concurrently;

pub fn phase(writer: &Writer<'_>, step: &Step<'_>, phase: Phase<'_>) -> Result<Statements> {
    let Some((item, table)) = step.item().and_then(|item| Some((item, item.relation()?))) else {
        return Err(unsupported("change online", &step.target()));
    };
    let alter = writer.alter_relation(table);
    let name = match item {
        Item::NotNull(_, column, _) => {
            temporary_name(writer, table, &format!("{}_{}", table.name.name, column.name), "_proof")
        }
        other => other.part_name().cloned().unwrap_or_default(),
    };
    let name = writer.name(&name);
    Ok(match (phase, step, item) {
        (Phase::BuildConcurrently(table, index), ..) => vec![build(writer, table, index)],
        (Phase::DropConcurrently, _, Item::Index(_, index)) => {
            vec![format!(
                "DROP INDEX CONCURRENTLY {}",
                writer.qualified(&table.name.sibling(index.name.clone()))
            )]
        }
        (Phase::Validate, ..) => vec![format!("{alter} VALIDATE CONSTRAINT {name}")],
        (Phase::AddNotValid, _, Item::NotNull(_, column, _)) => {
            vec![format!(
                "{alter} ADD CONSTRAINT {name} CHECK ({} IS NOT NULL) NOT VALID",
                writer.name(&column.name)
            )]
        }
        (Phase::AddNotValid, Step::Create(bundle), _) => {
            let add_not_valid =
                writer.constraint(item).map(|constraint| format!("{alter} ADD {constraint} NOT VALID"));
            add_not_valid.into_iter().chain(writer.annotations(bundle)).collect()
        }
        (Phase::Attach, _, Item::NotNull(..)) => {
            [writer.step(step)?, vec![format!("{alter} DROP CONSTRAINT {name}")]].concat()
        }
        (Phase::Attach, Step::Create(bundle), _) => {
            [attach_indexes(writer, bundle), writer.annotations(bundle)].concat()
        }
        _ => return Err(unsupported("change online", &step.target())),
    })
}

/// Sets the lock timeouts of an online plan. A concurrent index build gets a much longer one: it waits for every older
/// transaction without blocking anyone, and cancelling it leaves an invalid index behind.
pub fn set_lock_timeouts(frame: &mut Frame, locking: Locking) {
    let Locking::Online { timeout } = locking else { return };
    let timeout = if timeout.subsec_millis() == 0 {
        format!("{}s", timeout.as_secs())
    } else {
        format!("{}ms", timeout.as_millis())
    };
    frame.setup.insert(0, format!("SET LOCAL lock_timeout = '{timeout}'"));
    frame.session_setup.push("SET lock_timeout = '1h'".to_owned());
}

fn build(writer: &Writer<'_>, table: &Relation, index: &Index) -> String {
    let kind = if index.definition.kind.is_unique() { IndexKind::Unique } else { index.definition.kind };
    let plain_index =
        Index { definition: IndexDefinition { kind, ..index.definition.clone() }, ..index.clone() };
    let name = build_name(writer, table, index);
    writer.create_index(
        &plain_index,
        &format!("CONCURRENTLY {} ON {}", writer.name(&name), writer.qualified(&table.name)),
    )
}

fn attach_indexes(writer: &Writer<'_>, bundle: &Bundle<'_>) -> Statements {
    let items = || [bundle.head].into_iter().chain(bundle.cascaded.iter().copied());
    let indexes = items().filter_map(|item| match item {
        Item::Index(table, index) if is_built_concurrently(table, writer.schemas) => {
            attach_built_index(writer, table, index)
        }
        Item::Index(table, index) => {
            Some(writer.add_index(table, index, &format!("ONLY {}", writer.qualified(&table.name))))
        }
        _ => None,
    });
    let attachments = items().filter_map(|item| match item {
        Item::IndexAttachment(partition, child_index) => index::attach(writer, partition, child_index),
        _ => None,
    });
    indexes.chain(attachments).collect()
}

fn attach_built_index(writer: &Writer<'_>, table: &Relation, index: &Index) -> Option<String> {
    let (built, name) = (build_name(writer, table, index), writer.name(&index.name));
    let kind = match index.definition.kind {
        IndexKind::PrimaryKey => "PRIMARY KEY",
        IndexKind::UniqueConstraint => "UNIQUE",
        _ if built == index.name => return None,
        _ => {
            return Some(format!(
                "ALTER INDEX {} RENAME TO {name}",
                writer.qualified(&table.name.sibling(built))
            ));
        }
    };
    let add = format!(
        "{} ADD CONSTRAINT {name} {kind} USING INDEX {}",
        writer.alter_relation(table),
        writer.name(&built)
    );
    Some(Clauses::new(add).maybe(deferral(index.definition.deferral)).end())
}

/// Returns the name to build an index under: its final name, or a temporary one if that is still in use.
pub fn build_name(writer: &Writer<'_>, table: &Relation, index: &Index) -> Name {
    let is_taken = writer.schemas.old.has_relation_name(&table.name.sibling(index.name.clone()));
    if is_taken { temporary_name(writer, table, &index.name, "_new") } else { index.name.clone() }
}

fn temporary_name(writer: &Writer<'_>, table: &Relation, stem: &str, suffix: &str) -> Name {
    let rules = writer.dialect.names();
    // Two long names may be equal after truncation, so a hash keeps them distinct.
    let digest = stem.bytes().fold(0_u16, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    let suffix = if stem.len() + suffix.len() > rules.max_bytes {
        format!("_{digest:x}{suffix}")
    } else {
        suffix.to_owned()
    };
    let is_free = |name: &Name| {
        let name = table.name.sibling(name.clone());
        [writer.schemas.old, writer.schemas.new]
            .iter()
            .all(|schema| !schema.has_relation_name(&name) && !schema.has_constraint_name(&name))
    };
    let numbered = (2..).map(|number| rules.suffixed(stem, &format!("{suffix}{number}")));
    [rules.suffixed(stem, &suffix)].into_iter().chain(numbered).find(is_free).unwrap_or_default()
}
