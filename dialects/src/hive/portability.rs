//! Hive and Spark as the source or the target of a translation.

use ddlplan_model::{DataType, ValueType};
use ddlplan_translate::{Portability, Portable};

use super::{Flavour, Hive, types};
use crate::shared::layers;
use crate::spark;

const PORTABLE: &str = include_str!("portable.toml");

impl Flavour {
    pub(super) fn portable(self) -> toml::Table {
        match self {
            Self::Hive => layers::portable(&[PORTABLE], None),
            Self::Spark => layers::portable(&[PORTABLE, spark::PORTABLE], None),
        }
    }
}

impl Portability for Hive {
    fn portable(&self) -> &Portable {
        self.adjustments.portable(|| self.flavour.portable())
    }

    fn portable_type(&self, data_type: &DataType) -> Option<ValueType> {
        types::value_type(data_type, self.flavour)
    }
}
