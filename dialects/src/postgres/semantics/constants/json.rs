//! Normalizes `jsonb`, which discards whitespace and key order but keeps the scale of numbers.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::number;

const MAX_DEPTH: usize = 32;

pub(super) fn canonical(text: &str) -> Option<String> {
    value(serde_json::from_str(text).ok()?, MAX_DEPTH)
}

fn value(raw: &RawValue, depth: usize) -> Option<String> {
    let (text, depth) = (raw.get(), depth.checked_sub(1)?);
    let quoted = |string: &str| serde_json::to_string(string).ok();
    match text.as_bytes().first()? {
        b'{' => {
            let members: BTreeMap<String, &RawValue> = serde_json::from_str(text).ok()?;
            let members = members
                .iter()
                .map(|(key, member)| Some(format!("{}:{}", quoted(key)?, value(member, depth)?)));
            Some(format!("{{{}}}", members.collect::<Option<Vec<_>>>()?.join(",")))
        }
        b'[' => {
            let elements: Vec<&RawValue> = serde_json::from_str(text).ok()?;
            let elements = elements.iter().map(|element| value(element, depth));
            Some(format!("[{}]", elements.collect::<Option<Vec<_>>>()?.join(",")))
        }
        b'"' => quoted(&serde_json::from_str::<String>(text).ok()?),
        b't' | b'f' | b'n' => Some(text.to_owned()),
        _ => number::decimal(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_server_keeps_counts() {
        assert_eq!(
            canonical(r#"{"b": [1e1, "\u0041"], "a": 0, "a": 1.0}"#).unwrap(),
            r#"{"a":1.0,"b":[10,"A"]}"#
        );
    }
}
