//! Outlines of tables and views, and the SQL generation that several engines share.

use super::rng::{Name, Presence, SchemaRng, Side, Sides, lines};

#[derive(Clone)]
pub struct Outline {
    pub name: Name,
    pub presence: Presence,
    /// The relation's columns. The first is an integer key, which exists wherever the relation does.
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Name,
    pub presence: Presence,
}

/// A column or a constraint, as written in `CREATE TABLE`.
pub struct Item {
    pub presence: Presence,
    pub sql: Sides<String>,
    /// The name that the rename hint is built from, if the item can be renamed.
    pub name: Option<Name>,
}

impl Item {
    pub fn column(field: &Field, definition: impl Fn(Side) -> String) -> Self {
        let sql =
            Sides::from_fn(|side| format!("{} {}", field.name[side], definition(side)).trim_end().to_owned());
        Self { presence: field.presence, sql, name: Some(field.name.clone()) }
    }

    pub fn constraint(presence: Presence, sql: impl Fn(Side) -> String) -> Self {
        Self { presence, sql: Sides::from_fn(sql), name: None }
    }
}

impl Outline {
    pub fn key(&self) -> &Name {
        &self.fields[0].name
    }

    /// Returns the `CREATE TABLE` statement up to its closing parenthesis.
    pub fn create_table<'a>(&self, side: Side, items: impl Iterator<Item = &'a Item>) -> String {
        let hint = |item: &Item| item.name.as_ref().map(|name| name.hint(side)).unwrap_or_default();
        let items = items.filter(|item| item.presence[side]).map(|item| (item.sql[side].clone(), hint(item)));
        format!("CREATE TABLE {} ({}\n{})", self.name[side], self.name.hint(side), lines(items))
    }

    /// Returns an `INSERT` for the old side, built from each column's values.
    pub fn insert(&self, columns: &[(&Field, &[String])]) -> String {
        if !self.presence.old {
            return String::new();
        }
        let columns: Vec<_> =
            columns.iter().filter(|(field, values)| field.presence.old && !values.is_empty()).collect();
        let names: Vec<_> = columns.iter().map(|(field, _)| field.name.old.as_str()).collect();
        let row = |row: usize| {
            columns.iter().map(|(_, values)| values[row].as_str()).collect::<Vec<_>>().join(", ")
        };
        let rows: Vec<_> = (0..columns[0].1.len()).map(row).collect();
        format!("INSERT INTO {} ({}) VALUES ({});\n", self.name.old, names.join(", "), rows.join("), ("))
    }
}

/// Draws a view and its query. Half of the views select from the latest relation, which produces chains of views.
pub fn view(rng: &mut SchemaRng, relations: &[Outline]) -> (Outline, Sides<String>) {
    let base = if rng.percent(50) { &relations[relations.len() - 1] } else { rng.pick(relations) };
    let joined = rng.percent(25).then(|| rng.pick(relations));
    let presence = base.presence & joined.unwrap_or(base).presence & rng.presence();
    let qualifier = if joined.is_some() { "a." } else { "" };

    let mut outputs = Vec::new();
    for (index, source) in base.fields.iter().enumerate() {
        let selected = if index == 0 { presence } else { rng.varied(&[true, true, false]) };
        let mut field = Field { name: source.name.clone(), presence: presence & source.presence & selected };
        let mut output = source.name.prefixed(qualifier);
        if rng.percent(25) {
            field.name = Name::same(rng.name("shown"));
            output = Sides::from_fn(|side| format!("{} AS {}", output[side], field.name[side]));
        }
        outputs.push((field, output));
    }

    let key = base.key().prefixed(qualifier);
    let filter = rng.seldom(&["> 0", "<> 7", "IS NOT NULL", "BETWEEN 1 AND 99", "IN (1, 2, 20)"]);
    let query = Sides::from_fn(|side| {
        let present = outputs.iter().filter(|(field, _)| field.presence[side]);
        let list = present.map(|(_, output)| output[side].as_str()).collect::<Vec<_>>().join(", ");
        let mut sql = format!("SELECT {list} FROM {}", base.name[side]);
        if let Some(other) = joined {
            sql += &format!(" a LEFT JOIN {} b ON b.{} = {}", other.name[side], other.key()[side], key[side]);
        }
        if let Some(filter) = filter[side] {
            sql += &format!(" WHERE {} {filter}", key[side]);
        }
        sql
    });
    let fields = outputs.into_iter().map(|(field, _)| field).collect();
    (Outline { name: Name::same(rng.name("view")), presence, fields }, query)
}

/// Draws either `CONSTRAINT name ` or an empty string.
pub fn constraint_name(rng: &mut SchemaRng) -> Sides<String> {
    rng.drawn(|rng| if rng.percent(50) { format!("CONSTRAINT {} ", rng.name("rule")) } else { String::new() })
}
