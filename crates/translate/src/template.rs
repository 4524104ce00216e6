//! Text with `{placeholders}`.

use serde::Deserialize;

/// A text template. An empty one means that the engine does not support the feature.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(transparent)]
pub(crate) struct Template(String);

impl Template {
    pub fn new(text: &str) -> Self {
        Self(text.to_owned())
    }

    pub fn given(&self) -> Option<&Self> {
        (!self.0.is_empty()).then_some(self)
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.0.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0))
    }

    pub fn has(&self, placeholder: &str) -> bool {
        self.placeholders().any(|name| name == placeholder)
    }

    pub fn fill(&self, values: &[(&str, &str)]) -> String {
        self.fill_with(|placeholder| Some(values.iter().find(|(name, _)| *name == placeholder)?.1))
    }

    /// Fills the placeholders in one pass, so braces in a value are not expanded. Unknown placeholders are left as they
    /// are.
    pub fn fill_with<'v>(&self, value: impl Fn(&str) -> Option<&'v str>) -> String {
        let mut pieces = self.0.split('{');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('}').and_then(|(name, rest)| Some([value(name)?, rest])) {
                Some(filled) => text.extend(filled),
                None => text.extend(["{", piece]),
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_never_taken_for_a_placeholder() {
        let filled = Template::new("{a} {b} {c} {").fill(&[("a", "{b}"), ("b", "2")]);
        assert_eq!(filled, "{b} 2 {c} {");
    }
}
