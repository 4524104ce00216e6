//! Classifies annotations as understood, irrelevant to the schema, or unsupported.

use std::collections::BTreeMap;

use ddlplan_model::Origin;
use serde::Deserialize;

use super::annotation::{Annotation, Annotations, Element, Value};
use super::program::{ClassId, Program, Reference, is_within, last_part, qualify};
use crate::diagnostics::Diagnostics;
use crate::settings::Settings;

const JAVA_LANG: [&str; 5] =
    ["Deprecated", "FunctionalInterface", "Override", "SafeVarargs", "SuppressWarnings"];

/// The annotations of a framework. `jpa/vocabulary.toml` explains the format.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vocabulary {
    libraries: Vec<Library>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Library {
    packages: Vec<String>,
    others: Others,
    read: BTreeMap<String, Elements>,
    containers: Vec<String>,
    harmless: Vec<String>,
    refused: Vec<String>,
}

type Elements = BTreeMap<String, Shape>;

#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Others {
    #[default]
    Refused,
    Harmless,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Text,
    Number,
    Boolean,
    Class,
    Annotation,
    Harmless,
    #[serde(untagged)]
    OneOf(Vec<String>),
}

enum Support<'v> {
    Read(&'v Elements),
    Container,
    Harmless,
    Refused,
}

impl Vocabulary {
    pub fn parse(text: &str) -> Self {
        toml::from_str(text).expect("a built-in vocabulary is well formed")
    }

    pub fn reads(&self, name: &Reference) -> bool {
        matches!(self.support(name), Support::Read(_))
    }

    /// Fills in [`Annotations::understood`] for the classes `ids` and their members.
    pub fn filter_annotations(
        &self,
        program: &mut Program,
        ids: &[ClassId],
        settings: &Settings,
        diagnostics: &mut Diagnostics,
    ) {
        let is_relevant =
            |annotation: &Annotation| !matches!(self.support(&annotation.name), Support::Harmless);
        let composed = program.classes.iter().filter(|class| {
            class.kind == super::ClassKind::Annotation && class.annotations.written.iter().any(is_relevant)
        });
        let composed = composed.map(|class| class.id).collect();
        let mut filter =
            AnnotationFilter { vocabulary: self, ignored: &settings.ignore, composed, diagnostics };
        for id in ids {
            let class = &mut program.classes[id.0];
            filter.filter_annotations(&mut class.annotations);
            class.members_mut().for_each(|member| filter.filter_annotations(&mut member.annotations));
        }
    }

    fn support(&self, name: &Reference) -> Support<'_> {
        let simple = name.simple();
        let has = |names: &[String]| names.iter().any(|listed| listed == simple);
        for library in &self.libraries {
            match library.read.get(simple) {
                _ if !library.packages.iter().any(|package| name.is(&qualify(package, simple))) => {}
                Some(elements) => return Support::Read(elements),
                None if has(&library.containers) => return Support::Container,
                None if has(&library.harmless) => return Support::Harmless,
                None if has(&library.refused) => return Support::Refused,
                None => {}
            }
        }
        // An unlisted annotation is an error if it can only come from a library that defines schemas.
        let imported = match &name.candidates[..] {
            [wildcards @ .., _java_lang, _own_package] => wildcards,
            certain => certain,
        };
        let strict = || self.libraries.iter().filter(|library| library.others == Others::Refused);
        let is_strict = |qualified: &String| {
            strict().flat_map(|library| &library.packages).any(|package| is_within(qualified, package))
        };
        let mut sources = imported.iter().filter(|qualified| !is_within(qualified, "java")).peekable();
        let is_refused = sources.peek().is_some() && sources.all(is_strict) && !JAVA_LANG.contains(&simple);
        if is_refused { Support::Refused } else { Support::Harmless }
    }
}

struct AnnotationFilter<'a> {
    vocabulary: &'a Vocabulary,
    ignored: &'a [String],
    /// The model's own annotations that are themselves annotated with a framework's.
    composed: Vec<ClassId>,
    diagnostics: &'a mut Diagnostics,
}

impl AnnotationFilter<'_> {
    fn filter_annotations(&mut self, annotations: &mut Annotations) {
        annotations.understood =
            annotations.written.iter().flat_map(|annotation| self.understood(annotation)).collect();
    }

    fn understood(&mut self, annotation: &Annotation) -> Vec<Annotation> {
        let (name, origin) = (&annotation.name, annotation.origin);
        let is_composed = name.class.is_some_and(|class| self.composed.contains(&class));
        match self.vocabulary.support(name) {
            _ if self.ignored.iter().any(|ignored| name.is_called(ignored.trim_start_matches('@'))) => {
                Vec::new()
            }
            Support::Read(shapes) => {
                let elements =
                    annotation.elements.iter().filter_map(|element| self.element(name, element, shapes));
                vec![Annotation { name: name.clone(), origin, elements: elements.collect() }]
            }
            Support::Container => {
                // The other elements of a container such as `@JoinColumns` are moved to its first item.
                let mut items: Vec<_> = annotation.nested("value").cloned().collect();
                if let Some(first) = items.first_mut() {
                    let shared = annotation.elements.iter().filter(|element| element.name != "value");
                    first.elements.splice(..0, shared.cloned());
                }
                items.iter().flat_map(|item| self.understood(item)).collect()
            }
            Support::Harmless if !is_composed => Vec::new(),
            Support::Harmless | Support::Refused => {
                self.report_unsupported(origin, &format!("@{}", name.simple()), name.simple());
                Vec::new()
            }
        }
    }

    fn element(&mut self, owner: &Reference, element: &Element, shapes: &Elements) -> Option<Element> {
        let subject = format!("`{}` of @{}", element.name, owner.simple());
        let setting = format!("{}.{}", owner.simple(), element.name);
        if self.ignored.contains(&setting) {
            return None;
        }
        let Some(shape) = shapes.get(&element.name) else {
            let is_unset = |item: &Value| matches!(item, Value::Text(text) if text.is_empty());
            if !element.value.items().iter().all(is_unset) {
                self.report_unsupported(element.origin, &subject, &setting);
            }
            return None;
        };
        let mut items = Vec::new();
        for item in element.value.items() {
            match (shape, item) {
                (Shape::Harmless, _) => return None,
                (Shape::Annotation, Value::Annotation(nested)) => {
                    items.extend(self.understood(nested).into_iter().map(Value::Annotation));
                }
                (Shape::OneOf(names), Value::Name(name))
                    if !names.iter().any(|listed| listed == last_part(name)) =>
                {
                    self.report_unsupported(element.origin, &format!("{name} as {subject}"), &setting);
                }
                (Shape::Text, Value::Text(_))
                | (Shape::Number, Value::Number(_))
                | (Shape::Boolean, Value::Boolean(_))
                | (Shape::Class, Value::Class(_))
                | (Shape::OneOf(_), Value::Name(_)) => items.push(item.clone()),
                _ => self.diagnostics.error(
                    element.origin,
                    format!("the value for {subject} cannot be evaluated"),
                    "write it as a literal of the right type, or add the file of its constant to the model",
                ),
            }
        }
        Some(Element { name: element.name.clone(), origin: element.origin, value: Value::List(items) })
    }

    fn report_unsupported(&mut self, origin: Origin, subject: &str, setting: &str) {
        self.diagnostics.error(
            origin,
            format!("{subject} may change the schema, and is not understood"),
            format!("to skip it, set `ignore = [{setting:?}]` under [model] in ddlplan.toml"),
        );
    }
}
