//! UTF-16, which Windows tools write with or without a byte order mark.

#[derive(Clone, Copy)]
pub struct Utf16<'b> {
    bytes: &'b [u8],
    order: ByteOrder,
}

#[derive(Clone, Copy)]
enum ByteOrder {
    Little,
    Big,
}

impl<'b> Utf16<'b> {
    pub fn of(bytes: &'b [u8]) -> Option<Self> {
        Self::marked(bytes).or_else(|| Self::unmarked(bytes))
    }

    pub fn marked(bytes: &'b [u8]) -> Option<Self> {
        match bytes {
            [0xFF, 0xFE, bytes @ ..] => Some(Self { bytes, order: ByteOrder::Little }),
            [0xFE, 0xFF, bytes @ ..] => Some(Self { bytes, order: ByteOrder::Big }),
            _ => None,
        }
    }

    /// Detects UTF-16 without a byte order mark. Every supported kind of file starts with ASCII, so its zero bytes
    /// reveal it.
    fn unmarked(bytes: &'b [u8]) -> Option<Self> {
        match bytes {
            [1..=0x7F, 0, _, 0, ..] | [b'#' | b'\n', 0, ..] => Some(Self { bytes, order: ByteOrder::Little }),
            [0, 1..=0x7F, 0, ..] | [0, b'#' | b'\n', ..] => Some(Self { bytes, order: ByteOrder::Big }),
            _ => None,
        }
    }

    /// Returns a decoder for the whole file, which removes any byte order mark.
    pub fn decoder(self) -> encoding_rs::Decoder {
        match self.order {
            ByteOrder::Little => encoding_rs::UTF_16LE.new_decoder_with_bom_removal(),
            ByteOrder::Big => encoding_rs::UTF_16BE.new_decoder_with_bom_removal(),
        }
    }

    /// Returns the decoded text, and the offset of the first incomplete character if there is one.
    pub fn read(self) -> (String, Option<usize>) {
        let unit = match self.order {
            ByteOrder::Little => u16::from_le_bytes,
            ByteOrder::Big => u16::from_be_bytes,
        };
        let (pairs, odd_byte) = self.bytes.as_chunks();
        let (mut text, mut broken_at) = (String::with_capacity(pairs.len()), None);
        let cut_off = odd_byte.iter().map(|_| None);
        for decoded in char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).chain(cut_off) {
            broken_at = broken_at.or(decoded.is_none().then_some(text.len()));
            text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        (text, broken_at)
    }
}
