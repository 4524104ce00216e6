//! The statements in which PostgreSQL differs from standard SQL.

mod behaviour;
mod column;
mod data;
mod index;
mod online;
mod partition;
mod relation;
mod routine;
mod sequence;
mod user_type;

use ddlplan_model::{
    Bundle, Column, Counter, Extension, GrantClass, Grants, Index, Item, Name, Pair, Phase, Relation,
    RoutineBody, Sequence, Step, VerbatimStatement, string_literal,
};
use ddlplan_plan::{Capabilities, ChangeStrategy};
use ddlplan_render::{Clauses, Frame, Parts, Render, Result, Statements, Writer, list, unsupported};

use super::{Postgres, naming};

impl Render for Postgres {
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>> {
        Ok(Some(match step {
            Step::AddLabels(addition) => user_type::add_labels(writer, addition),
            Step::Detach(table, lineage) => partition::detach(writer, table, lineage),
            Step::SyncSequence(source, sequence) => vec![data::sync_sequence(writer, *source, sequence)],
            Step::CopyRows(tables) => data::copy_rows(self, writer, *tables)?,
            Step::Drop(bundle) => match bundle.head {
                Item::SequenceOwner(sequence, _) => vec![sequence::owned_by(writer, sequence, None)],
                Item::Column(table, column) if table.table().is_some() => {
                    vec![column::drop(writer, table, column, bundle)]
                }
                Item::Relation(table) => {
                    [partition::before_drop(writer, table), writer.drop(bundle.head)?].concat()
                }
                Item::Trigger(table, trigger) if trigger.definition.inherited => {
                    behaviour::reset_firing_to_parent(writer, table, trigger).into_iter().collect()
                }
                Item::Index(table, index) => {
                    [index::before_drop(writer, table, index), writer.drop(bundle.head)?].concat()
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    fn create<'a>(
        &self,
        writer: &Writer<'_>,
        bundle: &Bundle<'a>,
        parts: &mut Parts<'a>,
    ) -> Result<Option<Statements>> {
        Ok(Some(match bundle.head {
            Item::Extension(extension) => vec![create_extension(writer, extension)],
            Item::Type(user_type) => vec![user_type::create(writer, user_type, parts)],
            Item::Attribute(container, attribute) => {
                vec![user_type::add_attribute(writer, container, attribute)]
            }
            Item::DomainDefault(domain, value) => {
                vec![format!("ALTER DOMAIN {} SET DEFAULT {}", writer.qualified(&domain.name), value.text())]
            }
            Item::SequenceOwner(sequence, owner) => vec![sequence::owned_by(writer, sequence, Some(owner))],
            Item::Routine(routine) => vec![routine::definition(writer, "CREATE", routine)],
            Item::Relation(table) if table.lineage().is_some() => partition::create(writer, table, parts),
            Item::Parents(table, lineage) => partition::attach_to_parents(writer, table, lineage),
            Item::NotNull(table, column, not_null) => {
                vec![column::set_not_null(writer, table, column, not_null)]
            }
            Item::Index(table, index) if table.partitioning().is_some() => {
                index::create_partitioned(writer, table, index, &bundle.cascaded)
            }
            Item::IndexAttachment(table, index) => index::attach(writer, table, index).into_iter().collect(),
            Item::Trigger(_, trigger) if trigger.definition.inherited => Vec::new(),
            Item::Trigger(table, trigger) => vec![behaviour::trigger(writer, table, trigger)],
            Item::Rule(table, rule) => vec![behaviour::rule(writer, table, rule)],
            Item::Policy(table, policy) => vec![behaviour::policy(writer, table, policy)],
            Item::Verbatim(verbatim) => as_written(writer, &verbatim.statements),
            _ => return Ok(None),
        }))
    }

    fn phase(&self, writer: &Writer<'_>, step: &Step<'_>, phase: Phase<'_>) -> Result<Statements> {
        online::phase(writer, step, phase)
    }

    fn concurrent_build_name(&self, writer: &Writer<'_>, table: &Relation, index: &Index) -> Name {
        online::build_name(writer, table, index)
    }

    fn post_create_statements(&self, writer: &Writer<'_>, item: Item<'_>) -> Statements {
        match item {
            Item::Type(user_type) => user_type::drop_copied_default(writer, user_type).into_iter().collect(),
            Item::Relation(relation) => relation::post_create_statements(writer, relation),
            Item::Column(table, column) => column::post_create_statements(self, writer, table, column),
            Item::Index(table, index) => index::post_create_statements(writer, table, index),
            Item::Trigger(..) | Item::Rule(..) => {
                behaviour::non_default_firing(writer, item).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    fn alter(&self, writer: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements> {
        Ok(match (change.old, change.new) {
            (Item::Extension(old), Item::Extension(new)) => alter_extension(writer, Pair::new(old, new)),
            (Item::Type(_), Item::Type(domain)) => vec![user_type::alter_not_null(writer, domain)],
            (Item::Sequence(old), Item::Sequence(new)) => sequence::alter(writer, Pair::new(old, new)),
            (_, Item::Routine(routine)) => vec![routine::definition(writer, "CREATE OR REPLACE", routine)],
            (Item::Relation(old), Item::Relation(new)) => relation::alter(writer, Pair::new(old, new)),
            (Item::Column(_, old), Item::Column(table, new)) => {
                column::alter(self, writer, table, Pair::new(old, new))?
            }
            (Item::NotNull(.., old), Item::NotNull(table, column, new)) => {
                column::alter_not_null(writer, table, column, Pair::new(old, new))
            }
            (_, Item::Identity(table, column, identity)) => {
                vec![format!(
                    "{} SET {}",
                    writer.alter_column(table, column),
                    writer.generation(identity.generation)
                )]
            }
            (Item::Index(_, old), Item::Index(table, new)) => index::alter(writer, table, new, &old.settings),
            (_, Item::Check(..) | Item::DomainCheck(..) | Item::ForeignKey(..)) => {
                relation::alter_constraint(writer, change)
            }
            (_, Item::Trigger(..) | Item::Rule(..)) => {
                behaviour::firing(writer, change.new).into_iter().collect()
            }
            (_, Item::Policy(table, policy)) => vec![behaviour::alter_policy(writer, table, policy)],
            (Item::Verbatim(old), Item::Verbatim(new)) => {
                as_written(writer, new.statements.get(old.statements.len()..).unwrap_or_default())
            }
            (_, Item::Default(..) | Item::DomainDefault(..) | Item::SequenceOwner(..)) => {
                writer.definitions(&Bundle::of(change.new))?
            }
            _ => return Err(unsupported("change", &change.new.target())),
        })
    }

    fn is_reversible(&self, step: &Step<'_>) -> bool {
        match step {
            Step::Alter(pair) => {
                self.change_strategy(pair.reversed()) == ChangeStrategy::InPlace
                    && !matches!(pair.old, Item::Column(_, old) if old.generated.is_some())
            }
            Step::Create(bundle) => match bundle.head {
                Item::Parents(..) | Item::IndexAttachment(..) => false,
                // Dropping the index would also drop the existing partition indexes that were attached to it.
                Item::Index(..) => {
                    bundle
                        .cascaded
                        .iter()
                        .filter(|cascaded_item| matches!(cascaded_item, Item::Index(..)))
                        .count()
                        * 2
                        == bundle.cascaded.len()
                }
                _ => true,
            },
            // Adding a dropped attribute again would put it last, not in its old position.
            Step::Drop(bundle) => !matches!(bundle.head, Item::Attribute(..)),
            _ => true,
        }
    }

    fn commits(&self, step: &Step<'_>) -> bool {
        matches!(step, Step::AddLabels(_))
    }

    fn frame(&self, writer: &Writer<'_>, steps: &[Step<'_>]) -> Frame {
        // A routine's body may refer to an object that a later step creates, or to one that no longer exists.
        let has_source = |item| match item {
            Item::Routine(routine) => matches!(routine.definition.body, RoutineBody::Source { .. }),
            _ => false,
        };
        let unchecked_bodies = steps
            .iter()
            .filter_map(Step::item)
            .any(has_source)
            .then(|| "SET LOCAL check_function_bodies = false".to_owned());
        let mut frame = Frame {
            setup: unchecked_bodies.into_iter().chain(plan_search_path(writer)).collect(),
            ..Frame::default()
        };
        online::set_lock_timeouts(&mut frame, writer.locking);
        // At a stricter isolation level, a copy would miss rows committed while the plan waited for its lock.
        if steps
            .iter()
            .any(|step| matches!(step, Step::CopyRows(_) | Step::SyncSequence(Counter::Column(..), _)))
        {
            frame.setup.insert(0, "SET TRANSACTION ISOLATION LEVEL READ COMMITTED".to_owned());
        }
        frame
    }

    fn serial_type(&self, column: &Column) -> String {
        let prefix = column.data_type.scalar().and_then(|name| name.strip_suffix("int")).unwrap_or_default();
        format!("{prefix}serial")
    }

    fn identity_name(
        &self,
        writer: &Writer<'_>,
        table: &Relation,
        column: &Column,
        sequence: &Sequence,
    ) -> Option<String> {
        let is_default_name =
            sequence.name.name == naming::first_choice(&table.name.name, &column.name, "seq");
        (!is_default_name).then(|| format!("SEQUENCE NAME {}", writer.qualified(&sequence.name)))
    }

    fn not_null_name<'c>(
        &self,
        writer: &Writer<'_>,
        table: &Relation,
        column: &'c Column,
    ) -> Option<&'c Name> {
        column::not_null_name(writer, table, column)
    }

    fn relation_clauses(&self, writer: &Writer<'_>, relation: &Relation) -> Clauses {
        relation::clauses(writer, relation)
    }

    fn index_clauses(&self, writer: &Writer<'_>, index: &Index) -> Clauses {
        index::clauses(writer, index)
    }

    fn every_privilege(&self, class: GrantClass) -> &[Name] {
        self.all_privileges(class)
    }

    fn is_only_in_all(&self, privilege: &Name) -> bool {
        privilege == "MAINTAIN" && !self.since(17)
    }

    fn starting_grants(&self, class: GrantClass) -> Grants {
        self.public_grants(class)
    }
}

fn create_extension(writer: &Writer<'_>, extension: &Extension) -> String {
    Clauses::new(format!("CREATE EXTENSION IF NOT EXISTS {}", writer.name(&extension.name)))
        .maybe(
            extension.namespace.as_ref().map(|namespace| format!("WITH SCHEMA {}", writer.name(namespace))),
        )
        .maybe(extension.version.as_ref().map(|version| format!("VERSION {}", string_literal(version))))
        .when(*extension.cascade, "CASCADE")
        .end()
}

fn alter_extension(writer: &Writer<'_>, extensions: Pair<&Extension>) -> Statements {
    let (new, alter) = (extensions.new, format!("ALTER EXTENSION {}", writer.name(&extensions.new.name)));
    let moved = extensions
        .differs(|e| &e.namespace)
        .then(|| format!("{alter} SET SCHEMA {}", writer.name(new.namespace.as_deref().unwrap_or("public"))));
    let version = new.version.as_ref().filter(|_| extensions.differs(|e| &e.version));
    let updated = version.map(|version| format!("{alter} UPDATE TO {}", string_literal(version)));
    moved.into_iter().chain(updated).collect()
}

fn set_search_path<'n>(writer: &Writer<'_>, path: impl Iterator<Item = Option<&'n Name>>) -> String {
    format!(
        "SET LOCAL search_path = {}",
        list(path.map(|namespace| writer.name(namespace.map_or("public", Name::as_str))))
    )
}

/// Returns the statement that adds external schemas to the search path, because the user's SQL may refer to an
/// extension's objects by unqualified names.
fn plan_search_path(writer: &Writer<'_>) -> Option<String> {
    let Pair { old, new } = writer.schemas.map(|schema| &schema.external_namespaces);
    let outside: Vec<_> =
        new.iter().chain(old.iter().filter(|namespace| !new.contains(namespace))).map(Some).collect();
    (!outside.is_empty()).then(|| set_search_path(writer, [None].into_iter().chain(outside)))
}

fn as_written(writer: &Writer<'_>, statements: &[VerbatimStatement]) -> Statements {
    let one = |statement: &VerbatimStatement| match &statement.search_path[..] {
        [] => vec![statement.text.0.clone()],
        path => {
            let restored =
                plan_search_path(writer).unwrap_or_else(|| "SET LOCAL search_path = DEFAULT".to_owned());
            vec![set_search_path(writer, path.iter().map(Option::as_ref)), statement.text.0.clone(), restored]
        }
    };
    statements.iter().flat_map(one).collect()
}
