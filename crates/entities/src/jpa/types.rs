//! Chooses the standard SQL type for a basic value.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::Mapper;
use crate::diagnostics::Result;
use crate::java::scalars::{self, Scalar};
use crate::java::{Annotation, Class, ClassKind, Type};

const CONVERTERS: [&str; 2] =
    ["javax.persistence.AttributeConverter", "jakarta.persistence.AttributeConverter"];
pub const DEFAULT_LENGTH: i64 = 255;
/// The longest `VARCHAR` of any engine, which is PostgreSQL's.
const MAX_VARCHAR_LENGTH: i64 = 10_485_760;

/// A Java type, and all that its annotations say about how it is stored.
pub struct Basic<'a> {
    pub java_type: &'a Type,
    pub origin: Origin,
    pub size: Size,
    pub is_lob: bool,
    pub enumerated: Option<&'a Annotation>,
    pub temporal: Option<&'a Annotation>,
    pub convert: Option<&'a Annotation>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Size {
    pub length: Option<i64>,
    pub precision: Option<i64>,
    pub scale: Option<i64>,
    pub second_digits: Option<i64>,
}

impl Size {
    /// Reads the size from a column's annotation. A length or precision of zero means "the default".
    pub fn of(column: Option<&Annotation>) -> Self {
        let explicit = |element| column?.number(element);
        Self {
            length: explicit("length").filter(|length| *length != 0),
            precision: explicit("precision").filter(|precision| *precision != 0),
            scale: explicit("scale"),
            second_digits: explicit("secondPrecision").filter(|digits| *digits >= 0),
        }
    }
}

impl Mapper<'_> {
    pub fn sql_type(&self, basic: &Basic<'_>) -> Result<String> {
        let Some(converter) = self.converter(basic) else { return self.unconverted(basic) };
        if let Some(sql_type) = scalars::configured(&converter, self.settings) {
            return Ok(sql_type.to_owned());
        }
        match self.program.class_of(&converter).and_then(|class| self.conversion(class)) {
            Some([_, stored]) => self.unconverted(&Basic { java_type: &stored, ..*basic }),
            None => Err(Diagnostic::at(
                basic.origin,
                format!("it is not known what the converter {converter} stores"),
                format!(
                    "add its file to the model, or map it under [model.types] in ddlplan.toml, as in \
                     `\"{converter}\" = \"VARCHAR(80)\"`"
                ),
            )),
        }
    }

    pub fn unconverted(&self, basic: &Basic<'_>) -> Result<String> {
        if let Some(length @ ..0) = basic.size.length {
            return Err(Diagnostic::at(
                basic.origin,
                format!("{length} is not a valid length"),
                "give a positive one",
            ));
        }
        if let Some(digits @ ..0) = basic.size.precision {
            return Err(Diagnostic::at(
                basic.origin,
                format!("{digits} is not a valid precision"),
                "give a positive one",
            ));
        }
        let Basic { java_type, size, .. } = *basic;
        let scalar = scalars::of(java_type);
        // A size on the field overrides a setting for its type.
        let is_sized = size != Size::default() || basic.is_lob || basic.temporal.is_some();
        let takes_size = !matches!(scalar, None | Some(Scalar::Fixed(_)));
        if let Some(set) = scalars::configured(java_type, self.settings).filter(|_| !(is_sized && takes_size))
        {
            return Ok(set.to_owned());
        }
        if let Some(class) = self.program.class_of(java_type).filter(|class| class.kind == ClassKind::Enum) {
            return Ok(self.enum_type(class, basic));
        }
        let is_large = basic.is_lob || size.length.is_some_and(|length| length > MAX_VARCHAR_LENGTH);
        Ok(match scalar {
            Some(Scalar::Text) if is_large => "CLOB".to_owned(),
            Some(Scalar::Text) => varchar(size.length),
            Some(Scalar::Bytes) if is_large || (self.is_ebean() && size.length.is_none()) => {
                "BLOB".to_owned()
            }
            Some(Scalar::Bytes) => format!("VARBINARY({})", size.length.unwrap_or(DEFAULT_LENGTH)),
            Some(Scalar::Decimal) => self.decimal(size),
            Some(Scalar::BigInteger) if self.is_ebean() && size.precision.is_none() => "BIGINT".to_owned(),
            Some(Scalar::BigInteger) => self.decimal(Size { scale: size.scale.or(Some(0)), ..size }),
            Some(Scalar::Temporal) => {
                let explicit = basic.temporal.and_then(|annotation| annotation.constant("value"));
                with_second_digits(explicit.unwrap_or("TIMESTAMP"), size)
            }
            Some(Scalar::Fixed(sql_type)) => with_second_digits(sql_type, size),
            // Any other large object is serialized.
            None if basic.is_lob => "BLOB".to_owned(),
            // Only an enum can have this annotation, so its file is not needed.
            None if basic.enumerated.is_some() && !self.is_ebean() => plain_enum_type(basic),
            None => return Err(scalars::unknown(java_type, basic.origin)),
        })
    }

    fn decimal(&self, size: Size) -> String {
        let (precision, scale) = match size.precision {
            Some(precision) => (precision, 0),
            None if self.is_ebean() => (16, 3),
            None => (38, 2),
        };
        format!("DECIMAL({precision}, {})", size.scale.unwrap_or(scale))
    }

    /// Returns the type for an enum. Ebean makes a text column as long as the longest value.
    fn enum_type(&self, class: &Class, basic: &Basic<'_>) -> String {
        if !self.is_ebean() {
            return plain_enum_type(basic);
        }
        let varchar_for = |values: &[&str]| {
            let longest = values.iter().filter_map(|value| value.chars().count().try_into().ok()).max();
            varchar(basic.size.length.or(longest))
        };
        if let Some(getter) = class.methods.iter().find_map(|method| method.annotations.get("DbEnumValue")) {
            return match getter.constant("storage") {
                Some("INTEGER") => "INTEGER".to_owned(),
                _ => varchar(basic.size.length.or(Size::of(Some(getter)).length)),
            };
        }
        let constants = class.enum_constants.iter();
        let values: Vec<_> = constants
            .clone()
            .filter_map(|constant| constant.annotations.get("EnumValue")?.text("value"))
            .collect();
        if values.iter().any(|value| value.parse::<i32>().is_err()) {
            varchar_for(&values)
        } else if values.is_empty() && is_by_name(basic) {
            varchar_for(&constants.map(|constant| constant.name.as_str()).collect::<Vec<_>>())
        } else {
            "INTEGER".to_owned()
        }
    }

    fn converter(&self, basic: &Basic<'_>) -> Option<Type> {
        if let Some(explicit) = basic.convert.and_then(|annotation| annotation.classes("converter").next()) {
            return Some(explicit.clone());
        }
        let is_disabled =
            basic.convert.is_some_and(|annotation| annotation.is_set_to("disableConversion", true));
        if is_disabled || basic.enumerated.is_some() || basic.temporal.is_some() {
            return None;
        }
        let candidates = self.automatic_converters.iter().filter_map(|class| {
            let [accepted, _] = self.conversion(class)?;
            scalars::is_same(&accepted, basic.java_type).then_some((*class, accepted))
        });
        // One converter may be for `List<String>`, and another for `List<Long>`.
        let nearest =
            candidates.min_by_key(|(_, accepted)| !scalars::has_same_arguments(accepted, basic.java_type));
        nearest.map(|(class, _)| Type::of(class))
    }

    /// Returns the attribute type that a converter accepts, and the type that it stores.
    fn conversion(&self, converter: &Class) -> Option<[Type; 2]> {
        self.program.library_supertype(converter, &CONVERTERS)?.arguments.try_into().ok()
    }
}

fn plain_enum_type(basic: &Basic<'_>) -> String {
    if is_by_name(basic) { varchar(basic.size.length) } else { "INTEGER".to_owned() }
}

fn is_by_name(basic: &Basic<'_>) -> bool {
    basic.enumerated.and_then(|annotation| annotation.constant("value")) == Some("STRING")
}

pub fn varchar(length: Option<i64>) -> String {
    format!("VARCHAR({})", length.unwrap_or(DEFAULT_LENGTH))
}

fn with_second_digits(sql_type: &str, size: Size) -> String {
    let (word, zone) = sql_type.split_at(sql_type.find(' ').unwrap_or(sql_type.len()));
    match size.second_digits {
        Some(digits) if word.starts_with("TIME") => format!("{word}({digits}){zone}"),
        _ => sql_type.to_owned(),
    }
}
