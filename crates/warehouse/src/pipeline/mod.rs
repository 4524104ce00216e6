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

    /// As `incr` holds it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Update => "update",
            Self::Delete => "delete",
        }
    }
}

impl Layout {
    /// A table that is no longer tracked has no messages. `tables` are the source's settings as they are now.
    pub fn pipeline_documents(
        &self,
        mirror: &Mirror,
        version: &VersionName,
        tables: Option<&TrackedTables>,
    ) -> Result<Vec<Document>> {
        let unset = Tracking::default();
        let key = mirror.key(tables.and_then(|tables| mirror.tracking(tables)).unwrap_or(&unset))?;
        let subject = Subject { layout: self, mirror, version, key };
        let messages = Action::ALL.into_iter().filter(|_| mirror.is_tracked());
        let messages = messages.map(|action| (format!("_{}", &action.word()[..1]), subject.message(action)));
        let document = |(suffix, root): (String, Element)| Document {
            file_name: format!("{}{suffix}.xml", mirror.name),
            xml: root.to_xml(),
        };
        Ok([(String::new(), subject.table())].into_iter().chain(messages).map(document).collect())
    }
}

struct Subject<'a> {
    layout: &'a Layout,
    mirror: &'a Mirror,
    version: &'a VersionName,
    key: Vec<&'a Field>,
}

impl Subject<'_> {
    fn table(&self) -> Element {
        let Self { layout, mirror, .. } = self;
        let source = Element::new("source")
            .with("name", &mirror.source)
            .with("dialect", &mirror.dialect)
            .with_any("schema", mirror.table.namespace.as_ref().or(mirror.default_namespace.as_ref()))
            .with("table", &mirror.table.name);
        let targets = Layer::ALL.map(|layer| {
            let audit = layer.audit_columns().iter().map(|audit| self.audit(*audit));
            Element::new("target").with("layer", layer).with("table", self.target(layer)).holding(audit)
        });
        let columns = mirror.fields.iter().map(|field| {
            self.field("column", field)
                .with_any("retired-in", field.retired_in.as_ref())
                .holding(comment(&field.comment))
        });
        self.root("table")
            .with("dialect", layout.dialect())
            .with_any("retired-in", mirror.retired_in.as_ref())
            .holding(comment(&mirror.comment).chain([source]).chain(targets).chain(columns))
    }

    fn message(&self, action: Action) -> Element {
        let audit = Layer::Incr.audit_columns().iter().map(|audit| {
            self.audit(*audit).with_any("value", (*audit == Audit::Action).then_some(action.word()))
        });
        // Without a key, only the whole row tells which one is gone.
        let is_sent = |field: &&Field| {
            action != Action::Delete || self.key.is_empty() || self.place_in_key(field).is_some()
        };
        let fields = self.mirror.fed().filter(is_sent).map(|field| {
            self.field("field", field)
                .with("required", field.column.is_required || self.place_in_key(field).is_some())
        });
        self.root("message")
            .with("action", action.word())
            .with("target", self.target(Layer::Incr))
            .holding(audit.chain(fields))
    }

    fn root(&self, tag: &'static str) -> Element {
        Element::new(tag)
            .with("xmlns", NAMESPACE)
            .with("format", FORMAT)
            .with("version", self.version)
            .with("name", &self.mirror.name)
    }

    /// As SQL.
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
            .with_any("key", self.place_in_key(field))
    }

    fn typed(&self, tag: &'static str, name: &str, stored: StoredType) -> Element {
        let mut element = Element::new(tag).with("name", name).with("type", stored.family());
        if let StoredType::Decimal { whole, scale } = stored {
            element = element.with("precision", whole + scale).with("scale", scale);
        }
        element.with("sql-type", self.layout.platform.type_name(stored))
    }

    /// From 1.
    fn place_in_key(&self, field: &Field) -> Option<usize> {
        self.key.iter().position(|own| own.name == field.name).map(|position| position + 1)
    }
}

fn comment(text: &Option<String>) -> impl Iterator<Item = Element> {
    text.iter().map(|text| Element::new("comment").saying(text))
}
