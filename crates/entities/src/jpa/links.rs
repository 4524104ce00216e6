//! Columns that refer to an entity, and their foreign key.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin, ReferentialAction};

use super::Mapper;
use super::columns::{bare_type, comment, default};
use super::entities::Entity;
use super::names::Named;
use super::properties::{Property, Role};
use crate::diagnostics::Result;
use crate::java::{Annotation, Type};
use crate::orm_schema::{Column, ForeignKey, Ident, IndexKind, Table};

/// What a mapping says about one reference.
pub struct Join<'p> {
    pub target: &'p Entity<'p>,
    pub origin: Origin,
    /// The `@JoinColumn` or `@PrimaryKeyJoinColumn` annotations.
    pub columns: Vec<&'p Annotation>,
    /// The prefix of a join column's implicit name. The name of the referenced column follows it.
    pub stem: Option<Named>,
    /// A `@ForeignKey` that is not on one of the columns.
    pub foreign_key: Option<&'p Annotation>,
    /// An `@OnDelete` or a `@DbForeignKey`.
    pub actions: Option<&'p Annotation>,
}

/// The columns that reference an entity, with their foreign key and index.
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

    /// Creates a join from the attribute's own join column annotations.
    pub fn of_property(target: &'p Entity<'p>, property: &Property<'p>, stem: Named) -> Self {
        Self {
            columns: property.join_columns(),
            stem: Some(stem),
            foreign_key: property.foreign_key(),
            actions: property.attribute.first_of(&["OnDelete", "DbForeignKey"]),
            ..Self::new(target, property.attribute.origin)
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

    /// Adds the link's foreign key and index to `table`, but not its columns.
    pub fn constrain(&self, table: &mut Table) {
        self.foreign_key.iter().for_each(|key| table.add_foreign_key(key.clone()));
        self.index.iter().for_each(|kind| table.add_index(*kind, &self.names(), self.origin));
    }

    /// Applies the rename hints in `comments`, if the link has exactly one column.
    pub fn hint(&mut self, comments: &str) {
        if let [only] = &mut self.columns[..] {
            only.former_names = Named::of(only).hinted(comments).former;
        }
    }
}

impl<'p> Mapper<'p> {
    /// Returns the link for the owning side of a `@ManyToOne` or `@OneToOne`.
    pub fn relation_link(
        &self,
        property: &Property<'p>,
        relation: &Annotation,
        depth: usize,
    ) -> Result<Link> {
        let attribute = &property.attribute;
        if let Some(column) = attribute.get("Column") {
            return Err(Diagnostic::at(
                column.origin,
                "@Column does not apply to a relation",
                "use @JoinColumn",
            ));
        }
        let target = self.target(property, relation, Some(&attribute.java_type))?;
        let mut link =
            self.link(&Join::of_property(target, property, self.property_stem(property)), depth)?;
        link.hint(&attribute.comments);
        let is_audit_user = attribute.first_of(&["WhoCreated", "WhoModified"]).is_some();
        if relation.is_set_to("optional", false) || self.is_validated_not_null(attribute) || is_audit_user {
            link.require();
        }
        if relation.is("OneToOne") {
            link.index = Some(IndexKind::Unique);
        }
        for column in &mut link.columns {
            column.comment = column.comment.take().or_else(|| comment(attribute.annotations()));
            let given = attribute.first_of(&["ColumnDefault", "DbDefault"]);
            column.default = given.map(|given| default(given, column)).transpose()?;
        }
        Ok(link)
    }

    pub fn link(&self, join: &Join<'p>, depth: usize) -> Result<Link> {
        let pairs = self.pairs(join, depth)?;
        let column = |(explicit, referenced): &(Option<&Annotation>, Column)| {
            let referenced_name = Named::of(referenced);
            let implicit_name = join
                .stem
                .as_ref()
                .map_or_else(|| referenced_name.clone(), |stem| stem.joined(&referenced_name));
            let default_type = || Ok(bare_type(&referenced.sql_type).to_owned());
            self.annotated_column(implicit_name.or_explicit(*explicit), *explicit, join.origin, default_type)
        };
        let columns = pairs.iter().map(column).collect::<Result<_>>()?;
        let mut link = Link { columns, foreign_key: None, index: None, origin: join.origin };

        let on_column = || join.columns.iter().find_map(|annotation| annotation.nested("foreignKey").next());
        let explicit = join.foreign_key.or_else(on_column);
        let ebean_flag = |element| join.actions.is_some_and(|annotation| annotation.is_set_to(element, true));
        let has_no_constraint =
            explicit.is_some_and(|annotation| annotation.constant("value") == Some("NO_CONSTRAINT"));
        if join.target.has_one_table() && !has_no_constraint && !ebean_flag("noConstraint") {
            link.foreign_key = Some(ForeignKey {
                name: explicit.and_then(|annotation| annotation.text("name")).map(Ident::written),
                origin: join.origin,
                columns: link.names(),
                table: self.table_name(join.target),
                referenced: pairs.into_iter().map(|(_, referenced)| referenced.name).collect(),
                on_delete: self.action(join.actions, &["action", "onDelete"]),
                on_update: self.action(join.actions, &["onUpdate"]),
            });
            link.index = (self.is_ebean() && !ebean_flag("noIndex")).then_some(IndexKind::Plain);
        }
        if join.columns.iter().any(|annotation| annotation.is_set_to("unique", true)) {
            link.index = Some(IndexKind::Unique);
        }
        Ok(link)
    }

    /// Returns the entity at the other end of a relation. `declared` is the target according to the attribute's type.
    pub fn target(
        &self,
        property: &Property<'p>,
        relation: &Annotation,
        declared: Option<&Type>,
    ) -> Result<&'p Entity<'p>> {
        let error = |message, remedy| Diagnostic::at(property.attribute.origin, message, remedy);
        let Some(java_type) = relation.classes("targetEntity").next().or(declared) else {
            let message = format!("{} does not say what it holds", property.path);
            return Err(error(message, "give its type an argument, or set `targetEntity`"));
        };
        java_type.class().and_then(|class| self.entities.get(class)).ok_or_else(|| {
            let message = format!("{java_type} is not an entity among the files");
            error(message, "add its file to the model, or annotate it with @Entity")
        })
    }

    /// Returns each referenced column with its join column annotation, in the order of the key.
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
        for (position, &explicit) in join.columns.iter().enumerate() {
            let referenced = match explicit.text("referencedColumnName") {
                Some(wanted) => self.referenced(join.target, &key, wanted, explicit.origin)?,
                None if join.columns.len() == key.len() => key[position].clone(),
                None => {
                    let (has, given) = (key.len(), join.columns.len());
                    let message = format!("the key of {name} has {has} column(s), and this joins {given}");
                    return Err(Diagnostic::at(explicit.origin, message, "give one @JoinColumn for each"));
                }
            };
            pairs.push((Some(explicit), referenced));
        }
        pairs.sort_by_key(|(_, referenced)| key.iter().position(|column| column.name == referenced.name));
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
        let properties = self.entities.all_properties(target).into_iter();
        let basics = properties.filter(|property| matches!(property.role(), Role::Basic));
        let mut columns =
            key.iter().cloned().chain(basics.filter_map(|property| self.basic_column(property).ok()));
        columns.find(|column| spellings.contains(&column.name)).ok_or_else(|| {
            let message = format!("{} has no column {name}", target.class.name);
            Diagnostic::at(origin, message, "name a column of its key, or of one of its basic attributes")
        })
    }

    /// Returns the action that the first of `elements` sets, or the framework's default.
    fn action(&self, explicit: Option<&Annotation>, elements: &[&str]) -> ReferentialAction {
        match elements.iter().find_map(|element| explicit?.constant(element)) {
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
