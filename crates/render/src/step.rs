//! The statements of each kind of step.

use ddlplan_model::{
    Bundle, Diagnostic, Grants, Item, Kind, ObjectId, Pair, Part, Phase, Rename, Role, Step, Target,
    string_literal,
};

use crate::{Parts, Result, Statements, Writer};

impl Writer<'_> {
    pub fn step(&self, step: &Step<'_>) -> Result<Statements> {
        if let Some(statements) = self.dialect.step(self, step)? {
            return Ok(statements);
        }
        match step {
            Step::Create(bundle) => self.create(bundle),
            Step::Drop(bundle) => self.drop(bundle.head),
            Step::Alter(pair) => self.dialect.alter(self, *pair),
            Step::Comment(pair) => Ok(vec![
                self.comment(&pair.new.target(), pair.new.meta().and_then(|meta| meta.comment.as_deref())),
            ]),
            Step::Grants(pair) => Ok(self.regrant(*pair)),
            Step::Owner(pair) => Ok(vec![self.owner(
                pair.new,
                pair.new.meta().and_then(|meta| meta.owner.as_deref()).unwrap_or(&Role::Current),
            )]),
            Step::Rename(rename) => Ok(self.rename(rename)),
            Step::CombinedAlter(_)
            | Step::AddLabels(_)
            | Step::Detach(..)
            | Step::SyncSequence(..)
            | Step::CopyRows(_) => Err(unsupported("change", &step.target())),
        }
    }

    pub fn phase(&self, step: &Step<'_>, phase: Phase<'_>) -> Result<Statements> {
        if matches!(phase, Phase::Whole) { self.step(step) } else { self.dialect.phase(self, step, phase) }
    }

    pub(crate) fn create(&self, bundle: &Bundle<'_>) -> Result<Statements> {
        Ok([self.definitions(bundle)?, self.annotations(bundle)].concat())
    }

    /// Returns the statements that follow the definitions: settings, the owner, comments and grants.
    pub fn annotations(&self, bundle: &Bundle<'_>) -> Statements {
        let items = || bundle.items().chain(bundle.cascaded.iter().copied());
        let mut statements: Statements =
            items().flat_map(|item| self.dialect.post_create_statements(self, item)).collect();
        statements.extend(self.restored_owner(bundle));
        for (item, meta) in items().filter_map(|item| Some((item, item.meta()?))) {
            let from_dialect = |text| self.dialect.new_comment(self, item, text);
            let standard = |text| self.comment(&item.target(), Some(text));
            statements.extend(
                meta.comment.as_deref().map(|text| from_dialect(text).unwrap_or_else(|| standard(text))),
            );
        }
        for (item, meta) in items().filter_map(|item| Some((item, item.meta()?))) {
            statements.extend(self.change_grants(item, Pair::new(&self.initial_grants(item), &meta.grants)));
        }
        statements
    }

    /// Returns the statement that creates the head, and one for each part that this statement does not cover.
    pub fn definitions(&self, bundle: &Bundle<'_>) -> Result<Statements> {
        let mut parts = Parts::new(&bundle.parts);
        let mut statements = match self.dialect.create(self, bundle, &mut parts)? {
            Some(statements) => statements,
            None if let Item::Verbatim(verbatim) = bundle.head => {
                verbatim.statements.iter().map(|statement| statement.text.0.clone()).collect()
            }
            None => self.standard_definition(bundle, &mut parts)?.into_iter().collect(),
        };
        for part in parts.take_where(|_| true) {
            statements.extend(self.definitions(&Bundle::of(part))?);
        }
        Ok(statements)
    }

    /// Returns the standard statement that creates the head, or `None` if it needs no statement of its own.
    fn standard_definition<'a>(&self, bundle: &Bundle<'a>, parts: &mut Parts<'a>) -> Result<Option<String>> {
        Ok(Some(match bundle.head {
            Item::Namespace(namespace) if *namespace.declared => {
                format!("CREATE SCHEMA {}", self.name(&namespace.name))
            }
            Item::Namespace(namespace) => {
                format!("CREATE SCHEMA IF NOT EXISTS {}", self.name(&namespace.name))
            }
            Item::Sequence(sequence) => self.create_sequence(sequence),
            Item::Relation(relation) => match relation.view() {
                // A view that is only being recreated had rows before, even if a dump says `WITH NO DATA`.
                Some(view) => {
                    let stays_empty = view.materialization.is_some_and(|state| !*state.populated)
                        && bundle.counterpart.is_none();
                    self.view_definition("CREATE", relation, view).when(stays_empty, "\nWITH NO DATA").end()
                }
                None => self.create_table(relation, parts),
            },
            Item::Column(view, _) if view.view().is_some() => return Ok(None),
            Item::Column(table, column) => format!(
                "{} ADD COLUMN {}",
                self.alter_relation(table),
                self.column_definition(table, column, parts)
            ),
            Item::NotNull(table, column, _) => format!("{} SET NOT NULL", self.alter_column(table, column)),
            Item::Default(table, column, value) => {
                format!("{} SET DEFAULT {}", self.alter_column(table, column), value.text())
            }
            Item::Identity(table, column, identity) => {
                parts.take(&ObjectId::Sequence(identity.sequence.clone()));
                format!("{} ADD {}", self.alter_column(table, column), self.identity(table, column, identity))
            }
            Item::Index(table, index) => self.add_index(table, index, &self.qualified(&table.name)),
            Item::DefaultGrants(_) => return Ok(None),
            other => match (other.container(), self.constraint(other)) {
                (Some(container), Some(constraint)) => {
                    format!("ALTER {} ADD {constraint}", self.target(&container.target()))
                }
                _ => return Err(unsupported("create", &other.target())),
            },
        }))
    }

    /// Returns the owner to set on a new item. A recreated item keeps its owner, since a view or routine can run with
    /// its owner's privileges.
    pub fn owner_for(&self, item: Item<'_>, counterpart: Option<Item<'_>>) -> Option<Box<Role>> {
        let owner_of = |item: Item<'_>| item.meta()?.owner.clone();
        let former = || self.former_owners?.get(&item.id()).cloned().map(Box::new);
        owner_of(item).filter(|_| self.sets_owners).or_else(|| owner_of(counterpart?)).or_else(former)
    }

    fn restored_owner(&self, bundle: &Bundle<'_>) -> Option<String> {
        let owner = self.owner_for(bundle.head, bundle.counterpart)?;
        let follows_table = matches!(bundle.head, Item::Sequence(sequence) if sequence.owner.is_some());
        (!follows_table).then(|| self.owner(bundle.head, &owner))
    }

    fn owner(&self, item: Item<'_>, owner: &Role) -> String {
        format!("ALTER {} OWNER TO {}", self.target(&item.target()), self.role(owner))
    }

    pub fn comment(&self, target: &Target, text: Option<&str>) -> String {
        format!(
            "COMMENT ON {} IS {}",
            self.target(target),
            text.map_or_else(|| "NULL".to_owned(), string_literal)
        )
    }

    pub fn drop(&self, item: Item<'_>) -> Result<Statements> {
        let container = || {
            item.container()
                .map(|container| format!("ALTER {}", self.target(&container.target())))
                .unwrap_or_default()
        };
        let name = || self.name(item.part_name().map_or("", |name| name));
        Ok(vec![match item {
            // The view's column still exists. Only its comment and grants are removed.
            Item::Column(view, column) if view.view().is_some() => {
                let revoked = self.change_grants(item, Pair::new(&column.meta.grants, &Grants::default()));
                return Ok(column
                    .meta
                    .comment
                    .iter()
                    .map(|_| self.comment(&item.target(), None))
                    .chain(revoked)
                    .collect());
            }
            Item::Column(..) => format!("{} DROP COLUMN {}", container(), name()),
            Item::Attribute(..) => format!("{} DROP ATTRIBUTE {}", container(), name()),
            Item::NotNull(table, column, _) => format!("{} DROP NOT NULL", self.alter_column(table, column)),
            Item::Default(table, column, _) => format!("{} DROP DEFAULT", self.alter_column(table, column)),
            Item::Identity(table, column, _) => format!("{} DROP IDENTITY", self.alter_column(table, column)),
            Item::DomainDefault(..) => format!("{} DROP DEFAULT", container()),
            Item::DefaultGrants(defaults) => {
                return Ok(
                    self.change_grants(item, Pair::new(&defaults.meta.grants, &self.initial_grants(item)))
                );
            }
            Item::Verbatim(verbatim) => {
                verbatim.removal.0.clone().ok_or_else(|| unsupported("drop", &item.target()))?
            }
            Item::Label(..) | Item::SequenceOwner(..) | Item::IndexAttachment(..) | Item::Parents(..) => {
                return Err(unsupported("drop", &item.target()));
            }
            _ if item.kind() == Kind::Constraint => format!("{} DROP CONSTRAINT {}", container(), name()),
            _ => format!("DROP {}", self.target(&item.target())),
        }])
    }

    fn rename(&self, rename: &Rename) -> Statements {
        let at =
            |id: &ObjectId| format!("ALTER {}", self.target(&Target { kind: rename.kind, id: id.clone() }));
        let names = rename.ids.clone().map(|id| id.name().unwrap_or_default());
        let (old, new) = (self.name(&names.old.name), self.name(&names.new.name));
        if let ObjectId::Part(container, part, _) = &rename.ids.old {
            let container = self.qualified(container);
            return vec![match (part, rename.kind) {
                (Part::Column, _) => format!("ALTER TABLE {container} RENAME COLUMN {old} TO {new}"),
                (Part::Attribute, _) => format!("ALTER TYPE {container} RENAME ATTRIBUTE {old} TO {new}"),
                (Part::Label, _) => format!(
                    "ALTER TYPE {container} RENAME VALUE {} TO {}",
                    string_literal(&names.old.name),
                    string_literal(&names.new.name)
                ),
                (Part::DomainCheck, _) => {
                    format!("ALTER DOMAIN {container} RENAME CONSTRAINT {old} TO {new}")
                }
                (_, Kind::Constraint) => format!("ALTER TABLE {container} RENAME CONSTRAINT {old} TO {new}"),
                _ => format!("{} RENAME TO {new}", at(&rename.ids.old)),
            }];
        }
        let renamed = rename.ids.old.with_name(names.old.sibling(names.new.name.clone()));
        let namespace = names.new.namespace.as_ref().or(self.dialect.names().default_namespace.as_ref());
        let moves = namespace.filter(|_| names.old.namespace != names.new.namespace);
        let rename_in_place = (old != new).then(|| format!("{} RENAME TO {new}", at(&rename.ids.old)));
        rename_in_place
            .into_iter()
            .chain(moves.map(|namespace| format!("{} SET SCHEMA {}", at(&renamed), self.name(namespace))))
            .collect()
    }
}

pub fn unsupported(verb: &str, target: &Target) -> Diagnostic {
    Diagnostic::new(
        format!("this dialect has no statement to {verb} {target}"),
        "make this change by hand, and in both versions",
    )
}
