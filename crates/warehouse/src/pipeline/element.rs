//! A small tree of XML, to be written out.

use std::fmt::Display;
use std::io;

use quick_xml::Writer;
use quick_xml::escape::escape;
use quick_xml::events::BytesText;

pub struct Element {
    tag: &'static str,
    /// The attributes. Their values are already escaped, and so is `text`.
    attributes: Vec<(&'static str, String)>,
    text: Option<String>,
    children: Vec<Self>,
}

impl Element {
    pub fn new(tag: &'static str) -> Self {
        Self { tag, attributes: Vec::new(), text: None, children: Vec::new() }
    }

    pub fn with(self, name: &'static str, value: impl Display) -> Self {
        self.with_optional(name, Some(value))
    }

    pub fn with_optional(mut self, name: &'static str, value: Option<impl Display>) -> Self {
        self.attributes.extend(value.map(|value| (name, escaped(&value.to_string()))));
        self
    }

    pub fn with_text(self, text: &str) -> Self {
        Self { text: Some(escaped(text)), ..self }
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn to_xml(&self) -> String {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
        self.write(&mut writer).expect("writing to memory does not fail");
        String::from_utf8_lossy(&writer.into_inner()).into_owned() + "\n"
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let attributes = self.attributes.iter().map(|(name, value)| (name.as_bytes(), value.as_bytes()));
        let element = writer.create_element(self.tag).with_attributes(attributes);
        match &self.text {
            Some(text) => element.write_text_content(BytesText::from_escaped(text)),
            None if self.children.is_empty() => element.write_empty(),
            None => element
                .write_inner_content(|writer| self.children.iter().try_for_each(|child| child.write(writer))),
        }
        .map(drop)
    }
}

/// Escapes `text`. Tabs and line breaks become character references, because a parser would turn them into spaces.
/// Other control characters are replaced, because XML cannot represent them.
fn escaped(text: &str) -> String {
    let spelling = |character: char| match character {
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        ..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => character.to_string(),
    };
    escape(text).chars().map(spelling).collect()
}
