//! The options of a table. Each value is held as the SQL that sets it.

use ddlplan_model::{CollationSource, History, Incidental, Name, Relation};
use ddlplan_read::{Cursor, Result, Session, TokenKind};

use crate::mysql::collations::CollationClauses;
use crate::mysql::profile::FAMILY;
use crate::mysql::{Feature, MySql, types};

/// The directory options, which `ALTER TABLE` ignores.
pub const DIRECTORIES: [&str; 2] = ["DATA DIRECTORY", "INDEX DIRECTORY"];
pub const TABLESPACE: &str = "TABLESPACE";

/// The options defined by the storage engines that ship with the server.
const ENGINE_OPTIONS: [&str; 5] =
    ["ENCRYPTED", "ENCRYPTION_KEY_ID", "IETF_QUOTES", "PAGE_COMPRESSED", "PAGE_COMPRESSION_LEVEL"];

/// The table options written in one statement.
#[derive(Default)]
pub struct TableOptions {
    pub collation: CollationClauses,
    engine: Option<Name>,
    comment: Option<String>,
    first_number: Option<u64>,
    pub history: Option<History>,
    others: Vec<(Name, Name)>,
}

impl MySql {
    /// Parses one table option, if one is next.
    pub(super) fn table_option(&self, cursor: &mut Cursor<'_>, options: &mut TableOptions) -> Result<bool> {
        if options.collation.parse_one(cursor)? {
            return Ok(true);
        }
        if self.has(Feature::SystemVersioning) && cursor.eat("WITH SYSTEM VERSIONING") {
            options.history = Some(History::Kept);
            return Ok(true);
        }
        let mut ahead = cursor.clone();
        let phrase = ahead.choose(&[
            (DIRECTORIES[0], DIRECTORIES[0]),
            (DIRECTORIES[1], DIRECTORIES[1]),
            ("STORAGE ENGINE", "ENGINE"),
        ]);
        let Some(name) = phrase.map(str::to_owned).or_else(|| Some(ahead.label().ok()?.to_ascii_uppercase()))
        else {
            return Ok(false);
        };
        let is_known = phrase.is_some()
            || FAMILY.table_options.contains_key(name.as_str())
            || ["ENGINE", "COMMENT", "AUTO_INCREMENT", TABLESPACE].contains(&name.as_str());
        let may_have_any = options
            .engine
            .as_ref()
            .is_some_and(|engine| FAMILY.engines.values().all(|known| known != engine));
        let is_engines_own = ahead.eat("=")
            && self.has(Feature::EngineOptions)
            && (ENGINE_OPTIONS.contains(&name.as_str())
                || (may_have_any && !matches!(name.as_str(), "ALGORITHM" | "LOCK")));
        if !is_known && !is_engines_own {
            return Ok(false);
        }
        *cursor = ahead;
        match name.as_str() {
            "ENGINE" => options.engine = Some(engine_name(cursor)?),
            "COMMENT" => options.comment = Some(cursor.string()?),
            "AUTO_INCREMENT" => options.first_number = Some(cursor.numeric()?),
            TABLESPACE => {
                options.others.push((TABLESPACE.into(), Name::new(self.names.quote(&cursor.label()?))))
            }
            _ if is_known => options.others.push((Name::new(name), option_value(cursor)?)),
            _ => options.others.push((
                Name::new(name),
                Name::new(option_value(cursor)?.trim_matches('\'').to_ascii_uppercase()),
            )),
        }
        Ok(true)
    }

    pub(super) fn apply_options(&self, session: &Session<'_>, table: &mut Relation, options: TableOptions) {
        let storage = &mut table.storage;
        let source = options.collation.source();
        if storage.collation.is_none() || source != CollationSource::Inherited {
            let inherited = storage
                .collation
                .clone()
                .unwrap_or_else(|| self.database_collation(&session.schema, table.name.namespace.as_ref()));
            storage.collation = Some(self.resolve_collation(&options.collation, &inherited));
            storage.collation_source = Incidental(source);
        }
        if let Some(engine) = options.engine {
            storage.method = Some(engine).filter(|engine| engine != "InnoDB");
        }
        // In a dump, `AUTO_INCREMENT` is just the counter's current value, so it is ignored.
        *storage.first_number =
            options.first_number.filter(|_| !session.settings.in_dump).or(*storage.first_number);
        for (name, value) in options.others {
            let is_reset = value == "DEFAULT"
                || FAMILY.table_options.get(&name) == Some(&value)
                || value == "innodb_file_per_table";
            if is_reset { drop(storage.options.remove(&name)) } else { storage.options.set(name, value) }
        }
        // Aria prints this option even when it has its default value.
        if storage.method.as_deref() == Some("Aria")
            && storage.options.get("PAGE_CHECKSUM").is_some_and(|value| value == "1")
        {
            storage.options.remove("PAGE_CHECKSUM");
        }
        if let Some(comment) = options.comment {
            table.meta.comment = Some(comment.into_boxed_str()).filter(|text| !text.is_empty());
        }
        if let (Some(history), Some(body)) = (options.history, table.table_mut()) {
            body.history = history;
        }
    }
}

fn engine_name(cursor: &mut Cursor<'_>) -> Result<Name> {
    let written = cursor.setting_value()?.to_ascii_lowercase();
    Ok(FAMILY
        .engines
        .get(written.as_str())
        .cloned()
        .unwrap_or_else(|| Name::new(written.to_ascii_uppercase())))
}

pub fn option_value(cursor: &mut Cursor<'_>) -> Result<Name> {
    Ok(Name::new(match cursor.kind_at(0) {
        Some(TokenKind::String) => types::string(&cursor.string()?),
        Some(TokenKind::Punctuation) => {
            let tables = cursor
                .list_or_empty(|cursor| Ok(FAMILY.names.quote(&cursor.written_name()?.name).into_owned()))?;
            format!("({})", tables.join(", "))
        }
        _ => cursor.setting_value()?.to_ascii_uppercase(),
    }))
}
