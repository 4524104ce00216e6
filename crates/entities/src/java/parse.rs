//! Converts syntax trees into declarations. Method bodies are ignored.

use ddlplan_model::{Diagnostic, DiagnosticExt};
use tree_sitter::{Node, Parser};

use super::annotation::Annotations;
use super::program::{Class, ClassId, ClassKind, Member, Modifiers, Program, Type, Unit, qualify};
use super::source::{Source, field, part, parts};
use crate::diagnostics::{Diagnostics, Result};
use crate::files::File;

/// Parses all files, or returns `None` if any of them cannot be read.
pub fn program(files: &[File<'_>], diagnostics: &mut Diagnostics) -> Option<Program> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_java::LANGUAGE.into()).expect("the grammar is built for this parser");
    let (mut program, mut all_read) = (Program::default(), true);
    for file in files {
        all_read &= diagnostics.ok_or_record(add_file(&mut program, *file, &mut parser)).is_some();
    }
    all_read.then_some(program)
}

fn add_file(program: &mut Program, file: File<'_>, parser: &mut Parser) -> Result<()> {
    let unreadable = || Diagnostic::at(file.origin(0), "this is not Java", "leave the file out of the model");
    let tree = parser.parse(file.text, None).ok_or_else(unreadable)?;
    let mut reader = Reader { source: Source::new(file, &tree)?, unit: Unit::default(), program };
    let outcome = parts(tree.root_node()).into_iter().try_for_each(|node| reader.top_level(node));
    reader.program.units.push(reader.unit);
    outcome
}

struct Reader<'a> {
    source: Source<'a>,
    unit: Unit,
    program: &'a mut Program,
}

impl Reader<'_> {
    fn top_level(&mut self, node: Node<'_>) -> Result<()> {
        let path = part(node, "scoped_identifier").or_else(|| part(node, "identifier"));
        let name = path.and_then(|path| self.source.dotted_name(path)).unwrap_or_default();
        match node.kind() {
            "import_declaration" if part(node, "asterisk").is_some() => self.unit.wildcards.push(name),
            "import_declaration" => self.unit.imports.push(name),
            "package_declaration" => {
                self.unit.package = name;
                let annotations = self.source.annotations(node)?;
                if !annotations.written.is_empty() {
                    let package = self.head(node, ClassKind::Package, None)?;
                    let qualified = qualify(&self.unit.package, "package-info");
                    self.program.classes.push(Class { annotations, qualified, ..package });
                }
            }
            _ => self.class(node, None, 0)?,
        }
        Ok(())
    }

    /// Adds the class that `node` declares, and its nested classes. Any other kind of node is skipped.
    fn class(&mut self, node: Node<'_>, outer: Option<ClassId>, depth: usize) -> Result<()> {
        let kind = match node.kind() {
            "class_declaration" => ClassKind::Class,
            "record_declaration" => ClassKind::Record,
            "enum_declaration" => ClassKind::Enum,
            "interface_declaration" => ClassKind::Interface,
            "annotation_type_declaration" => ClassKind::Annotation,
            _ => return Ok(()),
        };
        let depth = self.source.deeper(node, depth)?;
        let mut class = self.head(node, kind, outer)?;
        for component in node.child_by_field_name("parameters").map(parts).unwrap_or_default() {
            class.fields.push(self.member(component, component)?);
        }
        let mut body = parts(field(node, "body"));
        body.extend(part(field(node, "body"), "enum_body_declarations").map(parts).unwrap_or_default());
        for &inner in &body {
            match inner.kind() {
                "field_declaration" | "constant_declaration" => class.fields.extend(self.fields(inner)?),
                "method_declaration" => class.methods.push(self.method(inner)?),
                "enum_constant" => class.enum_constants.push(self.member(inner, inner)?),
                _ => {}
            }
        }
        let id = class.id;
        self.program.classes.push(class);
        body.into_iter().try_for_each(|inner| self.class(inner, Some(id), depth))
    }

    /// Returns the class that `node` declares, without its members.
    fn head(&self, node: Node<'_>, kind: ClassKind, outer: Option<ClassId>) -> Result<Class> {
        let name = field(node, "name");
        let within = outer.map_or(&self.unit.package, |outer| &self.program[outer].qualified);
        let interfaces = part(node, "super_interfaces").or_else(|| part(node, "extends_interfaces"));
        let parameters = part(node, "type_parameters").map(parts).unwrap_or_default();
        let parameter = |parameter: Node<'_>| {
            let name = part(parameter, "type_identifier").map_or("", |name| self.source.text(name));
            Ok((name.to_owned(), self.types_in(part(parameter, "type_bound"))?.into_iter().next()))
        };
        let (modifiers, annotations) = self.modifiers(node)?;
        Ok(Class {
            id: ClassId(self.program.classes.len()),
            unit: self.program.units.len(),
            outer,
            kind,
            name: self.source.text(name).to_owned(),
            qualified: qualify(within, self.source.text(name)),
            origin: self.source.origin(name),
            comments: self.source.comments_on(node),
            modifiers,
            annotations,
            type_parameters: parameters.into_iter().map(parameter).collect::<Result<_>>()?,
            superclass: self.types_in(part(node, "superclass"))?.pop(),
            interfaces: self.types_in(interfaces.and_then(|list| part(list, "type_list")))?,
            fields: Vec::new(),
            methods: Vec::new(),
            enum_constants: Vec::new(),
        })
    }

    fn fields(&self, node: Node<'_>) -> Result<Vec<Member>> {
        let is_in_interface = node.kind() == "constant_declaration";
        let declared = |declarator: Node<'_>| {
            let mut field = self.member(node, declarator)?;
            field.modifiers.is_static |= is_in_interface;
            if is_in_interface || (field.modifiers.is_static && field.modifiers.is_final) {
                // An initializer that nests too deeply is an error only if an annotation uses it.
                let initializer = declarator.child_by_field_name("value");
                field.constant = initializer.and_then(|value| self.source.value(value, 0).ok());
            }
            Ok(field)
        };
        parts(node).into_iter().filter(|part| part.kind() == "variable_declarator").map(declared).collect()
    }

    fn method(&self, node: Node<'_>) -> Result<Member> {
        let mut method = self.member(node, node)?;
        method.modifiers.is_abstract = node.child_by_field_name("body").is_none();
        for parameter in parts(field(node, "parameters")) {
            method.parameters.push(self.declared_type(parameter, parameter)?);
        }
        Ok(method)
    }

    /// Parses a member. `declarator` has its name, and `node` has the rest.
    fn member(&self, node: Node<'_>, declarator: Node<'_>) -> Result<Member> {
        let name = field(declarator, "name");
        let (modifiers, annotations) = self.modifiers(node)?;
        Ok(Member {
            name: self.source.text(name).to_owned(),
            origin: self.source.origin(name),
            comments: self.source.comments_on(node),
            modifiers,
            annotations,
            java_type: self.declared_type(node, declarator)?,
            parameters: Vec::new(),
            constant: None,
        })
    }

    /// Returns the type of a declaration. Array brackets may also follow the name, as in `byte data[]`.
    fn declared_type(&self, node: Node<'_>, declarator: Node<'_>) -> Result<Type> {
        let Some(written) = node.child_by_field_name("type") else { return Ok(Type::default()) };
        let mut java_type = self.source.java_type(written, 0)?;
        java_type.dimensions += self.source.dimensions(declarator);
        Ok(java_type)
    }

    fn types_in(&self, list: Option<Node<'_>>) -> Result<Vec<Type>> {
        list.into_iter().flat_map(parts).map(|node| self.source.java_type(node, 0)).collect()
    }

    fn modifiers(&self, declaration: Node<'_>) -> Result<(Modifiers, Annotations)> {
        let Some(list) = part(declaration, "modifiers") else { return Ok(Default::default()) };
        let has = |word: &str| list.children(&mut list.walk()).any(|child| child.kind() == word);
        let modifiers = Modifiers {
            is_abstract: has("abstract"),
            is_final: has("final"),
            is_static: has("static"),
            is_transient: has("transient"),
        };
        Ok((modifiers, self.source.annotations(list)?))
    }
}
