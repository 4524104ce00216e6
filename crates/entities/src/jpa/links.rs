//! Columns that refer to an entity, and their foreign key.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin, ReferentialAction};

use super::Mapper;
use super::columns::{bare_type, comment, default};
use super::entities::Entity;
use super::names::Named;
use super::slots::{Role, Slot};
use crate::design::{Column, ForeignKey, Ident, IndexKind, Table};
use crate::findings::Result;
use crate::java::{Annotation, Type};

/// What a mapping says about one reference.
pub struct Join<'p> {
    pub target: &'p Entity<'p>,
    pub origin: Origin,
    /// Each a `@JoinColumn` or a `@PrimaryKeyJoinColumn`.
    pub columns: Vec<&'p Annotation>,
    /// What comes before the name of a referenced column, in that of one that states none.
    pub stem: Option<Named>,
    /// A `@ForeignKey` that is not on one of the columns.
    pub foreign_key: Option<&'p Annotation>,
    /// An `@OnDelete` or a `@DbForeignKey`.
    pub actions: Option<&'p Annotation>,
}

pub struct Link {
    pub columns: Vec<Column>,
    pub foreign_key: Option<ForeignKey>,
    pub index: Option<IndexKind>,
    origin: Origin,
}

impl<'p> Join<'p> {
    pub fn new(target: &'p Entity<'p>, origin: Origin) -> Self {
        Self { target, origin, columns: Vec::new(), stem: None, foreign_key: None, actions: None }
    }

    /// With what the attribute says about its own join columns.
    pub fn of_slot(target: &'p Entity<'p>, slot: &Slot<'p>, stem: Named) -> Self {
        Self {
            columns: slot.join_columns(),
            stem: Some(stem),
            foreign_key: slot.foreign_key(),
            actions: slot.attribute.first_of(&["OnDelete", "DbForeignKey"]),
            ..Self::new(target, slot.attribute.origin)
        }
    }
}

impl Link {
    pub fn names(&self) -> Vec<Ident> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    pub fn require(&mut self) {
        self.columns.iter_mut().for_each(|column| column.is_required = true);
    }

    /// Adds all but the columns.
    pub fn constrain(&self, table: &mut Table) {
        self.foreign_key.iter().for_each(|key| table.add_foreign_key(key.clone()));
        self.index.iter().for_each(|kind| table.add_index(*kind, &self.names(), self.origin));
    }

    /// A hint on a relation with one column may give that column's old name.
    pub fn hint(&mut self, comments: &str) {
        if let [only] = &mut self.columns[..] {
            only.former_names = Named::of(only).hinted(comments).former;
        }
    }
}

impl<'p> Mapper<'p> {
    /// For the owning side of a `@ManyToOne` or `@OneToOne`.
    pub fn relation_link(&self, slot: &Slot<'p>, relation: &Annotation, depth: usize) -> Result<Link> {
        let own = &slot.attribute;
        if let Some(column) = own.get("Column") {
            return Err(Diagnostic::at(
                column.origin,
                "@Column does not apply to a relation",
                "use @JoinColumn",
            ));
        }
        let target = self.target(slot, relation, Some(&own.java_type))?;
        let mut link = self.link(&Join::of_slot(target, slot, self.slot_stem(slot)), depth)?;
        link.hint(&own.comments);
        let is_stamp = own.first_of(&["WhoCreated", "WhoModified"]).is_some();
        if relation.says("optional", false) || self.is_demanded(own) || is_stamp {
            link.require();
        }
        if relation.is("OneToOne") {
            link.index = Some(IndexKind::Unique);
        }
        for column in &mut link.columns {
            column.comment = column.comment.take().or_else(|| comment(own.annotations()));
            let given = own.first_of(&["ColumnDefault", "DbDefault"]);
            column.default = given.map(|given| default(given, column)).transpose()?;
        }
        Ok(link)
    }

    pub fn link(&self, join: &Join<'p>, depth: usize) -> Result<Link> {
        let pairs = self.pairs(join, depth)?;
        let column = |(stated, referenced): &(Option<&Annotation>, Column)| {
            let own = Named::of(referenced);
            let usual = join.stem.as_ref().map_or_else(|| own.clone(), |stem| stem.joined(&own));
            let usual_type = || Ok(bare_type(&referenced.sql_type).to_owned());
            self.stated_column(usual.unless_stated(*stated), *stated, join.origin, usual_type)
        };
        let columns = pairs.iter().map(column).collect::<Result<_>>()?;
        let mut link = Link { columns, foreign_key: None, index: None, origin: join.origin };

        let on_column = || join.columns.iter().find_map(|own| own.nested("foreignKey").next());
        let stated = join.foreign_key.or_else(on_column);
        let ebean_says = |element| join.actions.is_some_and(|own| own.says(element, true));
        let is_waived = stated.is_some_and(|own| own.constant("value") == Some("NO_CONSTRAINT"));
        if join.target.has_one_table() && !is_waived && !ebean_says("noConstraint") {
            link.foreign_key = Some(ForeignKey {
                name: stated.and_then(|own| own.text("name")).map(Ident::written),
                origin: join.origin,
                columns: link.names(),
                table: self.table_name(join.target),
                referenced: pairs.into_iter().map(|(_, referenced)| referenced.name).collect(),
                on_delete: self.action(join.actions, &["action", "onDelete"]),
                on_update: self.action(join.actions, &["onUpdate"]),
            });
            link.index = (self.is_ebean() && !ebean_says("noIndex")).then_some(IndexKind::Plain);
        }
        if join.columns.iter().any(|own| own.says("unique", true)) {
            link.index = Some(IndexKind::Unique);
        }
        Ok(link)
    }

    /// The entity at the other end. `declared` is what the attribute's type says.
    pub fn target(
        &self,
        slot: &Slot<'p>,
        relation: &Annotation,
        declared: Option<&Type>,
    ) -> Result<&'p Entity<'p>> {
        let fault = |message, remedy| Diagnostic::at(slot.attribute.origin, message, remedy);
        let Some(java_type) = relation.classes("targetEntity").next().or(declared) else {
            let message = format!("{} does not say what it holds", slot.path);
            return Err(fault(message, "give its type an argument, or set `targetEntity`"));
        };
        java_type.class().and_then(|class| self.entities.get(class)).ok_or_else(|| {
            let message = format!("{java_type} is not an entity among the files");
            fault(message, "add its file to the model, or annotate it with @Entity")
        })
    }

    /// Each referenced column with the annotation that is meant for it, in the order of the key.
    fn pairs(&self, join: &Join<'p>, depth: usize) -> Result<Vec<(Option<&'p Annotation>, Column)>> {
        let (key, name) = (self.key(join.target, depth)?, &join.target.class.name);
        if key.is_empty() {
            let message = format!("this needs the key of {name}, which has none");
            return Err(Diagnostic::at(join.origin, message, "give that class an @Id"));
        }
        if join.columns.is_empty() {
            return Ok(key.into_iter().map(|column| (None, column)).collect());
        }
        let mut pairs = Vec::new();
        for (position, &stated) in join.columns.iter().enumerate() {
            let referenced = match stated.text("referencedColumnName") {
                Some(wanted) => self.referenced(join.target, &key, wanted, stated.origin)?,
                None if join.columns.len() == key.len() => key[position].clone(),
                None => {
                    let (has, given) = (key.len(), join.columns.len());
                    let message = format!("the key of {name} has {has} column(s), and this joins {given}");
                    return Err(Diagnostic::at(stated.origin, message, "give one @JoinColumn for each"));
                }
            };
            pairs.push((Some(stated), referenced));
        }
        pairs.sort_by_key(|(_, referenced)| key.iter().position(|own| own.name == referenced.name));
        Ok(pairs)
    }

    fn referenced(
        &self,
        target: &'p Entity<'p>,
        key: &[Column],
        name: &str,
        origin: Origin,
    ) -> Result<Column> {
        let spellings = [Ident::written(name), self.word(name).name];
        let slots = self.entities.all_slots(target).into_iter();
        let basics = slots.filter(|slot| matches!(slot.role(), Role::Basic));
        let mut columns = key.iter().cloned().chain(basics.filter_map(|slot| self.basic_column(slot).ok()));
        columns.find(|column| spellings.contains(&column.name)).ok_or_else(|| {
            let message = format!("{} has no column {name}", target.class.name);
            Diagnostic::at(origin, message, "name a column of its key, or of one of its basic attributes")
        })
    }

    /// Returns the action that the first of `elements` states, or else the framework's default.
    fn action(&self, stated: Option<&Annotation>, elements: &[&str]) -> ReferentialAction {
        match elements.iter().find_map(|element| stated?.constant(element)) {
            Some("CASCADE") => ReferentialAction::Cascade,
            Some("SET_NULL") => ReferentialAction::SetNull(Vec::new()),
            Some("SET_DEFAULT") => ReferentialAction::SetDefault(Vec::new()),
            Some("RESTRICT") => ReferentialAction::Restrict,
            None if self.is_ebean() => ReferentialAction::Restrict,
            // The vocabulary admits no other constant than `NO_ACTION`.
            Some(_) | None => ReferentialAction::NoAction,
        }
    }
}
