//! Parses the parts of Castor's mapping files that affect tables.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};
use ddlplan_read::line_around;
use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use crate::diagnostics::Result;
use crate::files::File;
use crate::orm_schema::{Ident, ObjectName};

/// The root elements of other frameworks' mapping files. Such a file is an error, because skipping it would miss
/// tables.
const FOREIGN_ROOTS: [&str; 2] = ["entity-mappings", "hibernate-mapping"];

#[derive(Default)]
pub struct Mapping {
    classes: Vec<Class>,
    positions: FxHashMap<String, usize>,
    pub generators: Vec<Generator>,
}

pub struct Class {
    pub name: String,
    pub origin: Origin,
    pub comments: String,
    /// The class's table, or `None` if the class is only bound to XML.
    pub table: Option<ObjectName>,
    pub extends: Option<String>,
    /// The names of the fields that form the primary key.
    pub identity: Vec<String>,
    pub key_generator: Option<String>,
    pub fields: Vec<Field>,
}

/// A persistent field: one that has an `<sql>` element and is not transient.
pub struct Field {
    pub name: String,
    pub origin: Origin,
    pub comments: String,
    pub java_type: Option<String>,
    pub is_required: bool,
    pub is_collection: bool,
    pub is_read_only: bool,
    pub columns: Vec<Ident>,
    pub sql_type: Option<String>,
    pub many_table: Option<ObjectName>,
    pub many_key: Vec<Ident>,
}

pub struct Generator {
    pub origin: Origin,
    pub kind: String,
    /// The name by which classes refer to the generator.
    pub alias: String,
    pub parameters: FxHashMap<String, String>,
}

impl Mapping {
    /// Adds the classes and generators of a mapping file. Other XML, such as a build file, is skipped. The parser loads
    /// no DTD and no external entity.
    pub fn add(&mut self, file: File<'_>) -> Result<()> {
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = match Document::parse_with_options(file.text, options) {
            Ok(document) => document,
            Err(error) => return Err(malformed(file, &error)),
        };
        let root = Element { file, node: document.root_element() };
        if FOREIGN_ROOTS.contains(&root.tag()) {
            let remedy =
                "ddlplan reads Castor mappings and annotated classes; leave this file out of the source";
            return Err(Diagnostic::at(
                root.origin(),
                format!("a <{}> file cannot be read", root.tag()),
                remedy,
            ));
        }
        if root.tag() != "mapping" {
            return Ok(());
        }
        root.check_children(&["description", "include", "class", "key-generator", "field-handler"])?;
        for element in root.children("key-generator") {
            self.generators.push(element.generator()?);
        }
        for element in root.children("class") {
            let class = element.class()?;
            if self.positions.insert(class.name.clone(), self.classes.len()).is_some() {
                let message = format!("the class {} is mapped twice", class.name);
                return Err(Diagnostic::at(
                    class.origin,
                    message,
                    "remove one, or give the files one at a time",
                ));
            }
            self.classes.push(class);
        }
        Ok(())
    }

    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.iter()
    }

    pub fn class(&self, name: &str) -> Option<&Class> {
        self.positions.get(name).and_then(|position| self.classes.get(*position))
    }
}

fn malformed(file: File<'_>, error: &roxmltree::Error) -> Diagnostic {
    let place = error.pos();
    let line_start: usize = file.text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
    let within: usize =
        file.text[line_start..].chars().take(place.col as usize - 1).map(char::len_utf8).sum();
    let remedy = match error {
        roxmltree::Error::UnknownEntityReference(..) => {
            "no external entity is loaded; use <include href=\"…\"/> instead"
        }
        _ => "correct the XML",
    };
    let message = error.to_string().replace(&format!(" at {place}"), "");
    Diagnostic::at(
        file.origin(line_start + within),
        format!("this is not well-formed XML: {message}"),
        remedy,
    )
}

#[derive(Clone, Copy)]
struct Element<'a> {
    file: File<'a>,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    fn class(self) -> Result<Class> {
        self.check_children(&[
            "description",
            "cache-type",
            "map-to",
            "named-query",
            "named-native-query",
            "field",
            "container",
        ])?;
        let mut identity: Vec<_> = self.words("identity").map(str::to_owned).collect();
        let mut fields = Vec::new();
        for field in self.children("field") {
            field.check_children(&["description", "sql", "bind-xml", "xml", "ldap"])?;
            let name = field.required("name")?;
            if field.is_set("identity") && !identity.iter().any(|listed| listed == name) {
                identity.push(name.to_owned());
            }
            let sql =
                field.children("sql").find(|sql| !sql.is_set("transient") && !field.is_set("transient"));
            fields.extend(sql.map(|sql| field.field(name, sql)));
        }
        let map_to = self.children("map-to").next();
        Ok(Class {
            name: self.required("name")?.to_owned(),
            origin: self.origin(),
            comments: self.comments() + &map_to.map(Self::comments).unwrap_or_default(),
            table: map_to.and_then(|element| element.get("table")).map(ObjectName::written),
            extends: self.get("extends").map(str::to_owned),
            identity,
            key_generator: self.get("key-generator").map(str::to_owned),
            fields,
        })
    }

    fn field(self, name: &str, sql: Self) -> Field {
        Field {
            name: name.to_owned(),
            origin: self.origin(),
            comments: self.comments() + &sql.comments(),
            java_type: self.get("type").map(str::to_owned),
            is_required: self.is_set("required"),
            is_collection: self.get("collection").is_some(),
            is_read_only: sql.is_set("read-only"),
            columns: sql.words("name").map(Ident::written).collect(),
            sql_type: sql.get("type").map(str::to_owned),
            many_table: sql.get("many-table").map(ObjectName::written),
            many_key: sql.words("many-key").map(Ident::written).collect(),
        }
    }

    fn generator(self) -> Result<Generator> {
        let kind = self.required("name")?.to_owned();
        let parameter =
            |element: Self| Ok((element.required("name")?.to_owned(), element.required("value")?.to_owned()));
        Ok(Generator {
            origin: self.origin(),
            alias: self.get("alias").unwrap_or(&kind).to_owned(),
            kind,
            parameters: self.children("param").map(parameter).collect::<Result<_>>()?,
        })
    }

    fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    fn origin(self) -> Origin {
        self.file.origin(self.node.range().start)
    }

    fn elements(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    fn children(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.tag() == tag)
    }

    /// Fails if a child element is not one of `tags`. Otherwise a misspelt element would silently lose its column.
    fn check_children(self, tags: &[&str]) -> Result<()> {
        self.elements().find(|child| !tags.contains(&child.tag())).map_or(Ok(()), |unexpected| {
            let message = format!("<{}> is not allowed in <{}>", unexpected.tag(), self.tag());
            Err(Diagnostic::at(unexpected.origin(), message, format!("it takes {}", tags.join(", "))))
        })
    }

    fn get(self, attribute: &str) -> Option<&'a str> {
        self.node.attribute(attribute).map(str::trim).filter(|value| !value.is_empty())
    }

    fn required(self, attribute: &str) -> Result<&'a str> {
        let missing = || {
            Diagnostic::at(
                self.origin(),
                format!("this <{}> has no `{attribute}`", self.tag()),
                "add that attribute",
            )
        };
        self.get(attribute).ok_or_else(missing)
    }

    fn is_set(self, attribute: &str) -> bool {
        matches!(self.get(attribute), Some("true" | "1"))
    }

    fn words(self, attribute: &str) -> impl Iterator<Item = &'a str> {
        self.get(attribute).into_iter().flat_map(str::split_whitespace)
    }

    /// Returns the element's first line, and the line before it if that is a comment.
    fn comments(self) -> String {
        let text = self.file.text;
        let first_line = line_around(text, self.node.range().start);
        let above = line_around(text, first_line.start.saturating_sub(1));
        let start =
            if text[above.clone()].trim_start().starts_with("<!--") { above.start } else { first_line.start };
        format!("{}\n", &text[start..first_line.end])
    }
}
