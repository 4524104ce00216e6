//! `GRANT` and `REVOKE`.

use ddlplan_model::{Grant, GrantClass, GrantScope, Grants, Item, Kind, Name, Pair, Role, Target};

use crate::{Clauses, Statements, Writer, list};

/// The object that privileges are granted on.
struct Subject<'a> {
    class: GrantClass,
    /// The text before `GRANT` or `REVOKE`.
    prefix: String,
    object: String,
    column: Option<&'a Name>,
}

impl Writer<'_> {
    /// Returns the grants that `item` has when it is created.
    pub(crate) fn initial_grants(&self, item: Item<'_>) -> Grants {
        match (item, item.kind().grant_class()) {
            (Item::DefaultGrants(defaults), _) if defaults.scope.namespace.is_none() => {
                self.dialect.starting_grants(defaults.scope.class)
            }
            (_, None | Some(GrantClass::Column)) => Grants::default(),
            (_, Some(class)) => {
                let namespace = item.id().qualified_name().and_then(|name| name.namespace.clone());
                let namespace = namespace.or_else(|| self.dialect.names().default_namespace.clone());
                self.start.initial_grants(
                    &GrantScope { creator: Role::Current, namespace, class },
                    self.dialect.starting_grants(class),
                )
            }
        }
    }

    /// Returns the statements that change the grants on `item` from one set to another.
    pub fn change_grants(&self, item: Item<'_>, grants: Pair<&Grants>) -> Statements {
        self.grant_statements(item, grants).into_iter().map(|(_, sql)| sql).collect()
    }

    fn grant_statements(&self, item: Item<'_>, grants: Pair<&Grants>) -> Vec<(Command, String)> {
        let Some(subject) = (grants.old != grants.new).then(|| self.subject(item)).flatten() else {
            return Vec::new();
        };
        let mut grantees: Vec<&Role> = Vec::new();
        for grant in grants.new.iter().chain(grants.old.iter()) {
            grantees.extend((!grantees.contains(&&grant.grantee)).then_some(&grant.grantee));
        }
        let mut change =
            GrantChange { writer: self, subject, held: grants.old.clone(), statements: Vec::new() };
        let mut follows_new_grantee = false;
        for grantee in grantees {
            let held = grants.map(|grants| {
                grants.iter().filter(|grant| grant.grantee == *grantee).cloned().collect::<Grants>()
            });
            // Engines list roles in the order in which they were first granted something. A role whose privileges
            // change anyway is moved to its wanted position, unless other roles may hold grants from it.
            if follows_new_grantee
                && held.old != held.new
                && !held.old.is_empty()
                && held.old.iter().all(|grant| !grant.grantable)
            {
                change.change_to(grantee, &Grants::default());
            }
            follows_new_grantee |= held.old.is_empty();
            change.change_to(grantee, grants.new);
        }
        change.statements
    }

    /// Works like [`Self::change_grants`] for an existing item. It also restores the column privileges that a `REVOKE`
    /// on their table removes.
    pub(crate) fn regrant(&self, items: Pair<Item<'_>>) -> Statements {
        let (Some(old), Some(new)) = (items.old.meta(), items.new.meta()) else { return Vec::new() };
        let changes = self.grant_statements(items.new, Pair::new(&old.grants, &new.grants));
        let revokes = changes.iter().any(|(command, _)| *command == Command::Revoke);
        let mut statements: Statements = changes.into_iter().map(|(_, sql)| sql).collect();
        if let Item::Relation(relation) = items.new
            && (self.is_undoing() || revokes)
        {
            for column in &relation.columns {
                statements.extend(self.change_grants(
                    Item::Column(relation, column),
                    Pair::new(&Grants::default(), &column.meta.grants),
                ));
            }
        }
        statements
    }

    fn subject<'i>(&self, item: Item<'i>) -> Option<Subject<'i>> {
        if let Item::DefaultGrants(defaults) = item {
            let GrantScope { namespace, class, .. } = &defaults.scope;
            let prefix = Clauses::new("ALTER DEFAULT PRIVILEGES")
                .maybe(defaults.written_creator.as_ref().map(|role| format!("FOR ROLE {}", self.name(role))))
                .maybe(namespace.as_ref().map(|namespace| format!("IN SCHEMA {}", self.name(namespace))));
            return Some(Subject {
                class: *class,
                prefix: prefix.end(),
                object: class.plural().to_ascii_uppercase(),
                column: None,
            });
        }
        let class = item.kind().grant_class()?;
        let object = match (class, item.kind()) {
            _ if let Some(object) = self.dialect.granted_object(self, item) => object,
            (GrantClass::Table | GrantClass::Column, _) => {
                format!("TABLE {}", self.qualified(&item.relation()?.name))
            }
            (_, Kind::Aggregate) => self.target(&Target { kind: Kind::Function, id: item.id() }),
            _ => self.target(&item.target()),
        };
        Some(Subject { class, prefix: String::new(), object, column: item.part_name() })
    }
}

struct GrantChange<'a> {
    writer: &'a Writer<'a>,
    subject: Subject<'a>,
    held: Grants,
    statements: Vec<(Command, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Command {
    Grant,
    Revoke,
}

/// How much of a privilege a role has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    None,
    Held,
    Grantable,
}

impl Level {
    fn of(grants: &Grants, grantee: &Role, privilege: &Name) -> Self {
        grants
            .find(grantee, privilege)
            .map_or(Self::None, |grant| if grant.grantable { Self::Grantable } else { Self::Held })
    }
}

impl GrantChange<'_> {
    fn change_to(&mut self, grantee: &Role, wanted: &Grants) {
        let every = self.writer.dialect.every_privilege(self.subject.class);
        // A privilege that cannot be named is changed through `ALL`, and the other privileges are then corrected.
        for privilege in every.iter().filter(|privilege| self.writer.dialect.is_only_in_all(privilege)) {
            let levels = Pair::new(&self.held, wanted).map(|grants| Level::of(grants, grantee, privilege));
            if levels.old != levels.new {
                let command = if levels.new > levels.old { Command::Grant } else { Command::Revoke };
                self.write(command, grantee, every.iter().collect(), levels.new);
            }
        }
        // Granting first keeps the role's position in the engine's list.
        for (command, level) in [
            (Command::Grant, Level::Held),
            (Command::Grant, Level::Grantable),
            (Command::Revoke, Level::Held),
            (Command::Revoke, Level::None),
        ] {
            let moves = |privilege: &&Name| {
                let held = Level::of(&self.held, grantee, privilege);
                Level::of(wanted, grantee, privilege) == level
                    && if command == Command::Grant { held < level } else { held > level }
            };
            self.write(command, grantee, every.iter().filter(moves).collect(), level);
        }
    }

    /// Raises or lowers each of `privileges` to `level`.
    fn write(&mut self, command: Command, grantee: &Role, privileges: Vec<&Name>, level: Level) {
        if privileges.is_empty() {
            return;
        }
        let Self { writer, subject: Subject { class, prefix, object, column }, .. } = self;
        let is_all = writer.dialect.abbreviates_privileges()
            && privileges.len() > 1
            && privileges.len() == writer.dialect.every_privilege(*class).len();
        let on_column = |word: &str| {
            Clauses::new(word).maybe(column.map(|name| format!("({})", writer.name(name)))).end()
        };
        let named = if is_all {
            on_column("ALL")
        } else {
            list(privileges.iter().map(|privilege| on_column(privilege)))
        };
        let raises = command == Command::Grant;
        let with_option = if raises { level == Level::Grantable } else { level == Level::Held };
        let statement = Clauses::new(prefix.as_str())
            .then(if raises { "GRANT" } else { "REVOKE" })
            .when(with_option && !raises, "GRANT OPTION FOR")
            .then(format!(
                "{named} ON {object} {} {}",
                if raises { "TO" } else { "FROM" },
                writer.role(grantee)
            ))
            .when(with_option && raises, "WITH GRANT OPTION")
            .maybe(writer.dialect.revoke_ending(*class).filter(|_| !raises));
        self.statements.push((command, statement.end()));
        for privilege in privileges {
            let grant =
                Grant { grantee: grantee.clone(), privilege: privilege.clone(), grantable: with_option };
            if raises { self.held.grant(grant) } else { self.held.revoke(&grant) }
        }
    }
}
