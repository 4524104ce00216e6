//! The statements of the shares of an online plan.

use ddlplan_model::{Bundle, Index, IndexDefinition, IndexKind, Item, Locking, Name, Phase, Relation, Step};
use ddlplan_render::{Clauses, Frame, Result, Statements, Writer, deferral, unsupported};

use super::index;
use crate::postgres::phases::is_built_ahead;

pub fn phase(writer: &Writer<'_>, step: &Step<'_>, phase: Phase<'_>) -> Result<Statements> {
    let Some((item, table)) = step.item().and_then(|item| Some((item, item.relation()?))) else {
        return Err(unsupported("change online", &step.target()));
    };
    let alter = writer.alter_relation(table);
    let name = match item {
        Item::NotNull(_, column, _) => {
            spare_name(writer, table, &format!("{}_{}", table.name.name, column.name), "_proof")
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
            let guard =
                writer.constraint(item).map(|constraint| format!("{alter} ADD {constraint} NOT VALID"));
            guard.into_iter().chain(writer.annotations(bundle)).collect()
        }
        (Phase::Attach, _, Item::NotNull(..)) => {
            [writer.step(step)?, vec![format!("{alter} DROP CONSTRAINT {name}")]].concat()
        }
        (Phase::Attach, Step::Create(bundle), _) => {
            [adopt_all(writer, bundle), writer.annotations(bundle)].concat()
        }
        _ => return Err(unsupported("change online", &step.target())),
    })
}

/// A build waits for every older transaction and blocks nobody meanwhile, while one that is
/// cancelled leaves an invalid index behind. So it may wait far longer than the rest.
pub fn limit_waits(frame: &mut Frame, locking: Locking) {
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
    let bare = Index { definition: IndexDefinition { kind, ..index.definition.clone() }, ..index.clone() };
    let name = working_name(writer, table, index);
    writer.create_index(
        &bare,
        &format!("CONCURRENTLY {} ON {}", writer.name(&name), writer.qualified(&table.name)),
    )
}

fn adopt_all(writer: &Writer<'_>, bundle: &Bundle<'_>) -> Statements {
    let items = || [bundle.head].into_iter().chain(bundle.cascaded.iter().copied());
    let indexes = items().filter_map(|item| match item {
        Item::Index(table, index) if is_built_ahead(table, writer.schemas) => adopt(writer, table, index),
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

fn adopt(writer: &Writer<'_>, table: &Relation, index: &Index) -> Option<String> {
    let (built, name) = (working_name(writer, table, index), writer.name(&index.name));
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

/// Its own, unless what it replaces still has that.
fn working_name(writer: &Writer<'_>, table: &Relation, index: &Index) -> Name {
    let is_taken = writer.schemas.old.has_relation_name(&table.name.sibling(index.name.clone()));
    if is_taken { spare_name(writer, table, &index.name, "_new") } else { index.name.clone() }
}

fn spare_name(writer: &Writer<'_>, table: &Relation, stem: &str, suffix: &str) -> Name {
    let rules = writer.dialect.names();
    // Two long names may be the same once they are cut.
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
