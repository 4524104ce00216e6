//! The code pages that a user or an XML declaration can name.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::dos::Dos;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Encoding(Table);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Table {
    Web(&'static encoding_rs::Encoding),
    Dos(Dos),
}

impl Encoding {
    /// Returns whether this is a code page with two-byte characters.
    pub(crate) fn is_double_byte(self) -> bool {
        matches!(self.0, Table::Web(table) if !table.is_single_byte()) && !self.is_unicode()
    }

    /// Returns whether `byte` starts a two-byte character. The code page must be a double-byte one.
    pub(crate) fn is_lead_byte(self, byte: u8) -> bool {
        let is_katakana = self.0 == Table::Web(encoding_rs::SHIFT_JIS) && matches!(byte, 0xA1..=0xDF);
        byte > 0x80 && !is_katakana
    }

    fn is_unicode(self) -> bool {
        matches!(self.0, Table::Web(table) if table.output_encoding() == encoding_rs::UTF_8)
    }

    /// Returns the code page named by the `<?xml … ?>` declaration that `bytes` start with.
    pub(crate) fn declared_in(bytes: &[u8]) -> Option<Self> {
        let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
        let (_, value) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
        let declared: Self = value.split(['"', '\'']).nth(1)?.parse().ok()?;
        // A declaration of Unicode is ignored, because an editor that saves in a code page does not update it.
        (!declared.is_unicode()).then_some(declared)
    }

    /// Decodes `bytes`. Any that are invalid in this encoding become U+FFFD.
    pub(crate) fn read(self, bytes: &[u8]) -> String {
        match self.0 {
            Table::Web(table) => table.decode_without_bom_handling(bytes).0.into_owned(),
            Table::Dos(table) => table.read(bytes),
        }
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        // Names that Windows, Python and the databases use, and browsers do not.
        let label = match name.to_ascii_lowercase().as_str() {
            "latin-1" => "latin1".to_owned(),
            "cp874" => "windows-874".to_owned(),
            "cp932" => "shift_jis".to_owned(),
            "cp936" => "gbk".to_owned(),
            "cp949" => "euc-kr".to_owned(),
            "cp950" => "big5".to_owned(),
            other => other.replace("win125", "windows-125"),
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            // ISO-2022-JP is rejected, because its files are also valid UTF-8 and so would never be recoded.
            .filter(|found| *found != encoding_rs::ISO_2022_JP)
            .map(Table::Web)
            .or_else(|| Dos::named(&label).map(Table::Dos))
            .map(Self)
            .ok_or_else(|| {
                format!(
                    "unknown encoding {name:?}; name one such as windows-1252, iso-8859-2, cp850, koi8-r, \
                     shift_jis or gbk, or save the files as UTF-8"
                )
            })
    }
}

impl TryFrom<String> for Encoding {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<Encoding> for String {
    fn from(encoding: Encoding) -> Self {
        encoding.to_string()
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Table::Web(table) => table.name(),
            Table::Dos(table) => table.name(),
        })
    }
}
