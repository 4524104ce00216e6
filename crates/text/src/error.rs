//! The problems that keep a file from being read as text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextError {
    pub kind: TextErrorKind,
    /// The offset of its first occurrence in the decoded text.
    pub offset: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextErrorKind {
    Binary,
    /// UTF-16 with an unpaired surrogate or an odd number of bytes.
    BrokenUtf16,
    /// Bytes in a code page that was not named, or was named wrongly. They have been replaced with U+FFFD.
    InvalidBytes,
    Conflict,
}

impl TextErrorKind {
    pub fn message(self) -> &'static str {
        match self {
            Self::Binary => "this is a binary file, not SQL text",
            Self::BrokenUtf16 | Self::InvalidBytes => "this text is neither UTF-8 nor UTF-16",
            Self::Conflict => "this is an unresolved merge conflict",
        }
    }

    pub fn remedy(self) -> &'static str {
        match self {
            Self::Binary => "pass a plain SQL script",
            Self::BrokenUtf16 => "check whether the file was cut off, and save it as UTF-8",
            Self::InvalidBytes => {
                "save the file as UTF-8, or name the code page that it is in, as in `--encoding windows-1252`"
            }
            Self::Conflict => "choose between the two sides, and remove the markers",
        }
    }
}
