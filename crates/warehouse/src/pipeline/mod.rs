//! The XML that tells a pipeline what to write: each table's definition, and its three messages.

mod element;

use ddlplan_workspace::VersionName;
use ddlplan_workspace::config::{TrackedTables, Tracking};

use self::element::Element;
use crate::layout::Audit;
use crate::mirror::Field;
use crate::stored_type::StoredType;
use crate::{Layer, Layout, Mirror, Result};

pub const PIPELINE_XSD: &str = include_str!("pipeline.xsd");

const NAMESPACE: &str = "urn:ddlplan:pipeline";
const FORMAT: &str = "1";

pub struct Document {
    pub file_name: String,
    pub xml: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Insert,
    Update,
    Delete,
}

impl Action {
    pub const ALL: [Self; 3] = [Self::Insert, Self::Update, Self::Delete];

    /// Returns the value that `incr` stores for this action.
    pub fn word(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Update => "update",
            Self::Delete => "delete",
        }
    }
}

impl Layout {
    /// Returns the XML documents for one mirror. A table that is no longer tracked has no messages. `tables` are the
    /// source's current settings.
    pub fn pipeline_documents(
        &self,
        mirror: &Mirror,
        version: &VersionName,
        tables: Option<&TrackedTables>,
    ) -> Result<Vec<Document>> {
        let unset = Tracking::default();
        let key = mirror.key(tables.and_then(|tables| mirror.tracking(tables)).unwrap_or(&unset))?;
        let builder = DocumentBuilder { layout: self, mirror, version, key };
        let messages = Action::ALL.into_iter().filter(|_| mirror.is_tracked());
        let messages = messages.map(|action| (format!("_{}", &action.word()[..1]), builder.message(action)));
        let document = |(suffix, root): (String, Element)| Document {
            file_name: format!("{}{suffix}.xml", mirror.name),
            xml: root.to_xml(),
        };
        Ok([(String::new(), builder.table())].into_iter().chain(messages).map(document).collect())
    }
}

struct DocumentBuilder<'a> {
    layout: &'a Layout,
    mirror: &'a Mirror,
    version: &'a VersionName,
    key: Vec<&'a Field>,
}

impl DocumentBuilder<'_> {
    fn table(&self) -> Element {
        let Self { layout, mirror, .. } = self;
        let source = Element::new("source")
            .with("name", &mirror.source)
            .with("dialect", &mirror.dialect)
            .with_optional("schema", mirror.table.namespace.as_ref().or(mirror.default_namespace.as_ref()))
            .with("table", &mirror.table.name);
        let targets = Layer::ALL.map(|layer| {
            let audit = layer.audit_columns().iter().map(|audit| self.audit(*audit));
            Element::new("target").with("layer", layer).with("table", self.target(layer)).with_children(audit)
        });
        let columns = mirror.fields.iter().map(|field| {
            self.field("column", field)
                .with_optional("retired-in", field.retired_in.as_ref())
                .with_children(comment(&field.comment))
        });
        self.root("table")
            .with("dialect", layout.dialect())
            .with_optional("retired-in", mirror.retired_in.as_ref())
            .with_children(comment(&mirror.comment).chain([source]).chain(targets).chain(columns))
    }

    fn message(&self, action: Action) -> Element {
        let audit = Layer::Incr.audit_columns().iter().map(|audit| {
            self.audit(*audit).with_optional("value", (*audit == Audit::Action).then_some(action.word()))
        });
        // Without a key, only the whole row identifies the deleted row.
        let is_sent = |field: &&Field| {
            action != Action::Delete || self.key.is_empty() || self.position_in_key(field).is_some()
        };
        let fields = self.mirror.active_fields().filter(is_sent).map(|field| {
            self.field("field", field)
                .with("required", field.column.is_required || self.position_in_key(field).is_some())
        });
        self.root("message")
            .with("action", action.word())
            .with("target", self.target(Layer::Incr))
            .with_children(audit.chain(fields))
    }

    fn root(&self, tag: &'static str) -> Element {
        Element::new(tag)
            .with("xmlns", NAMESPACE)
            .with("format", FORMAT)
            .with("version", self.version)
            .with("name", &self.mirror.name)
    }

    /// Returns the quoted, qualified name of the mirror's table in `layer`.
    fn target(&self, layer: Layer) -> String {
        self.layout.platform.qualified(&self.layout.table_name(self.mirror, layer))
    }

    fn audit(&self, audit: Audit) -> Element {
        self.typed("audit", self.layout.audit_name(audit), audit.stored()).with("role", audit.role())
    }

    fn field(&self, tag: &'static str, field: &Field) -> Element {
        self.typed(tag, &field.name, field.stored)
            .with("source-column", &field.column.name)
            .with("source-type", &field.column.declared)
            .with_optional("key", self.position_in_key(field))
    }

    fn typed(&self, tag: &'static str, name: &str, stored: StoredType) -> Element {
        let mut element = Element::new(tag).with("name", name).with("type", stored.family());
        if let StoredType::Decimal { whole, scale } = stored {
            element = element.with("precision", whole + scale).with("scale", scale);
        }
        element.with("sql-type", self.layout.platform.type_name(stored))
    }

    /// Returns the position of `field` in the key, counting from 1.
    fn position_in_key(&self, field: &Field) -> Option<usize> {
        self.key.iter().position(|key_field| key_field.name == field.name).map(|position| position + 1)
    }
}

fn comment(text: &Option<String>) -> impl Iterator<Item = Element> {
    text.iter().map(|text| Element::new("comment").with_text(text))
}
