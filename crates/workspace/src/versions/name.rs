use std::fmt;
use std::str::FromStr;

use ddlplan_model::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

const MAX_LENGTH: usize = 20;

/// A version's name, which is safe as the name of a folder on any system.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct VersionName(String);

impl VersionName {
    /// Parses an argument that can only be a version name, so the leading `@` is optional.
    pub fn of_argument(argument: &str) -> Result<Self, Error> {
        argument.strip_prefix('@').unwrap_or(argument).parse()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for VersionName {
    type Error = Error;

    fn try_from(name: String) -> Result<Self, Error> {
        let problem = if name.is_empty() {
            "it is empty"
        } else if !name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_')) {
            "it holds a character that is not allowed"
        } else if name.len() > MAX_LENGTH {
            "it is too long"
        } else if name.starts_with('.') || name.ends_with('.') {
            "it starts or ends with a dot"
        } else if is_windows_device(&name) {
            "Windows reserves it"
        } else {
            return Ok(Self(name));
        };
        Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("{name:?} cannot name a version: {problem}"),
            "use up to 20 letters, digits, `.`, `-` or `_`, such as 1.2 or 2025-q1",
        ))
    }
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).to_ascii_lowercase();
    match stem.as_bytes() {
        [port @ .., b'1'..=b'9'] => matches!(port, b"com" | b"lpt"),
        device => matches!(device, b"con" | b"prn" | b"aux" | b"nul"),
    }
}

impl FromStr for VersionName {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        name.to_owned().try_into()
    }
}

impl fmt::Display for VersionName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accepts_ordinary_names() {
        for name in ["1", "1.10", "2025-01-31_rc.2", "console", "com10", "-1", "a2345678901234567890"] {
            assert_eq!(name.parse::<VersionName>().unwrap().as_str(), name);
        }
    }

    #[test]
    fn refuses_what_is_unsafe_as_a_folder() {
        for name in
            ["", ".", "..", ".git", "1.", "a/b", "a\\b", "a b", "é", "NUL", "com1.2", "a23456789012345678901"]
        {
            assert!(name.parse::<VersionName>().is_err(), "{name}");
        }
    }
}
