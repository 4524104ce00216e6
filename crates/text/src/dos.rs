//! The code pages of DOS and of Windows' console, which the Encoding Standard lacks.

use yore::CodePage;
use yore::code_pages::{CP437, CP850, CP852};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dos {
    UnitedStates,
    Western,
    CentralEuropean,
}

impl Dos {
    /// Returns the code page called `name`, which must be in lower case.
    pub fn named(name: &str) -> Option<Self> {
        match ["cp", "ibm"].iter().find_map(|prefix| name.strip_prefix(prefix))? {
            "437" => Some(Self::UnitedStates),
            "850" => Some(Self::Western),
            "852" => Some(Self::CentralEuropean),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::UnitedStates => "IBM437",
            Self::Western => "IBM850",
            Self::CentralEuropean => "IBM852",
        }
    }

    pub fn read(self, bytes: &[u8]) -> String {
        match self {
            Self::UnitedStates => CP437.decode_lossy(bytes),
            Self::Western => CP850.decode_lossy(bytes),
            Self::CentralEuropean => CP852.decode_lossy(bytes),
        }
        .into_owned()
    }
}
