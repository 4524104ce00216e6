//! Keeps DDL that is not modelled, as written.

use ddlplan_model::{Incidental, Meta, Name, Object, ObjectId, QualifiedName, Verbatim, VerbatimStatement};

use crate::{Cursor, ReadError, Result, Session, TokenKind};

impl Session<'_> {
    /// Keeps the statement as the one that creates the object known as `identity`.
    pub fn keep_object(
        &mut self,
        cursor: &mut Cursor<'_>,
        identity: Name,
        defines: Option<QualifiedName>,
        removal: Option<String>,
    ) -> Result<()> {
        let verbatim = Verbatim { identity, defines, removal: Incidental(removal), ..self.verbatim(cursor) };
        cursor.rewind(0);
        if self.schema.object(&ObjectId::Verbatim(verbatim.identity.clone())).is_some()
            && !cursor.is("CREATE OR REPLACE")
        {
            if !cursor.contains("IF NOT EXISTS") {
                return Err(ReadError::duplicate("the", &verbatim.identity, cursor.origin()));
            }
        } else {
            self.mention_namespace(verbatim.defines.as_ref().and_then(|name| name.namespace.as_ref()));
            self.schema.insert(Object::Verbatim(verbatim));
        }
        cursor.skip_rest();
        Ok(())
    }

    /// Appends the statement to the unmodelled object `subject`. Without such an object, keeps it as a new one.
    pub fn keep(&mut self, cursor: &mut Cursor<'_>, subject: Option<&ObjectId>) {
        let mut kept = self.verbatim(cursor);
        let amend = |object: &mut Object| {
            if let Object::Verbatim(verbatim) = object {
                verbatim.statements.append(&mut kept.statements);
                verbatim.mentions.append(&mut kept.mentions);
            }
        };
        if subject.and_then(|subject| self.schema.edit(subject, amend)).is_none() {
            self.schema.insert(Object::Verbatim(kept));
        }
    }

    fn verbatim(&self, cursor: &mut Cursor<'_>) -> Verbatim {
        cursor.rewind(0);
        let mentions = self.mentioned_names(&mut cursor.clone());
        let normal = self.normal_tokens(cursor);
        let whole = cursor.since(0);
        let path = &self.settings.search_path;
        let search_path = if path.iter().any(Option::is_some) { path.clone() } else { Vec::new() };
        Verbatim {
            identity: Name::new(format!("statement `{normal}`")),
            defines: None,
            statements: vec![VerbatimStatement {
                text: Incidental(whole.text.into_owned()),
                normal,
                search_path,
            }],
            removal: Incidental(None),
            mentions: Incidental(mentions),
            precedes_tables: Incidental(self.schema.relations().next().is_none()),
            meta: Meta::at(whole.origin),
        }
    }

    /// Returns the remaining tokens in a normal form that ignores spacing, quoting and the default namespace.
    fn normal_tokens(&self, cursor: &mut Cursor<'_>) -> String {
        let mut words = Vec::new();
        while !cursor.at_end() {
            if let Some(body) = cursor.body_as_statement() {
                words.push(format!("$$ {} $$", self.normal_tokens(&mut Cursor::new(&body, self.syntax))));
                cursor.advance();
            } else if matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName))
                && let Ok(name) = cursor.label()
            {
                let is_noise = cursor.is(".") && self.names().namespace(name.clone()).is_none();
                if !(is_noise && cursor.eat(".")) {
                    let is_plain = name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
                    words.push(if is_plain {
                        name.to_string()
                    } else {
                        self.names().quote(&name).into_owned()
                    });
                }
            } else {
                words.push(cursor.advance().to_owned());
            }
        }
        words.join(" ")
    }

    /// Returns everything in the remaining tokens that could be the name of an object.
    pub fn mentioned_names(&self, cursor: &mut Cursor<'_>) -> Vec<QualifiedName> {
        let mut names = Vec::new();
        while !cursor.at_end() {
            if let Some(body) = cursor.body_as_statement() {
                names.extend(self.mentioned_names(&mut Cursor::new(&body, self.syntax)));
            }
            let path = matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName))
                .then(|| cursor.path());
            let Some(Ok(path)) = path else {
                cursor.advance();
                continue;
            };
            let within =
                |namespace: Option<Name>, name: &Name| QualifiedName { namespace, name: name.clone() };
            names.extend(
                self.settings
                    .search_path
                    .iter()
                    .chain([&None])
                    .map(|namespace| within(namespace.clone(), &path[0])),
            );
            names.extend(path.get(1).map(|name| within(self.names().namespace(path[0].clone()), name)));
        }
        names.sort();
        names.dedup();
        names
    }
}
