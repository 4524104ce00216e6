//! Prints values much as `sqlcmd` does, since the protocol sends them in binary.

use std::fmt::Display;

use tiberius::numeric::Numeric;
use tiberius::time::time::{Date, OffsetDateTime, PrimitiveDateTime, Time};
use tiberius::{ColumnData, FromSql};

pub fn printed(value: ColumnData<'static>) -> Option<String> {
    match &value {
        ColumnData::U8(_) => shown::<u8>(&value),
        ColumnData::I16(_) => shown::<i16>(&value),
        ColumnData::I32(_) => shown::<i32>(&value),
        ColumnData::I64(_) => shown::<i64>(&value),
        ColumnData::F32(_) => shown::<f32>(&value),
        ColumnData::F64(_) => shown::<f64>(&value),
        ColumnData::String(_) => shown::<&str>(&value),
        ColumnData::Bit(bit) => bit.map(|bit| u8::from(bit).to_string()),
        ColumnData::Guid(guid) => guid.map(|guid| guid.to_string().to_uppercase()),
        ColumnData::Binary(bytes) => bytes.as_deref().map(hex),
        ColumnData::Numeric(number) => number.map(decimal),
        ColumnData::Xml(xml) => xml.as_ref().map(ToString::to_string),
        ColumnData::Date(_) => shown::<Date>(&value),
        ColumnData::Time(_) => shown::<Time>(&value),
        ColumnData::DateTime(_) | ColumnData::SmallDateTime(_) | ColumnData::DateTime2(_) => {
            shown::<PrimitiveDateTime>(&value)
        }
        ColumnData::DateTimeOffset(_) => shown::<OffsetDateTime>(&value),
    }
}

fn shown<'v, T: FromSql<'v> + Display>(value: &'v ColumnData<'static>) -> Option<String> {
    T::from_sql(value).ok().flatten().map(|value| value.to_string())
}

fn hex(bytes: &[u8]) -> String {
    format!("0x{}", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>())
}

fn decimal(number: Numeric) -> String {
    let scale = usize::from(number.scale());
    let mut digits = format!("{:0width$}", number.value().unsigned_abs(), width = scale + 1);
    if scale > 0 {
        digits.insert(digits.len() - scale, '.');
    }
    if number.value() < 0 { format!("-{digits}") } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_keeps_its_sign_and_scale() {
        let print = |value, scale| decimal(Numeric::new_with_scale(value, scale));
        assert_eq!([print(-5, 2), print(120, 1), print(7, 0)], ["-0.05", "12.0", "7"]);
    }
}
