//! Writes a diagram as a Graphviz graph, with a table in each node.

use super::{Diagram, Row};

impl Diagram<'_> {
    pub fn to_dot(&self) -> String {
        let ids = self.ids();
        let mut lines = vec![
            "digraph schema {".to_owned(),
            "    rankdir=RL;".to_owned(),
            "    node [shape=plain];".to_owned(),
        ];
        for (name, node) in &self.nodes {
            lines.push(format!(
                r#"    {} [label=<<table border="1" cellborder="0" cellspacing="0" cellpadding="3">"#,
                ids[name]
            ));
            lines.push(format!(
                r#"        <tr><td colspan="3" bgcolor="gray90"><b>{}</b></td></tr>"#,
                html(&node.title())
            ));
            lines.extend(node.rows().iter().map(|Row { column, keys, .. }| {
                let cells = [column.name.to_string(), column.data_type.to_string(), keys.join(", ")];
                format!(
                    "        <tr>{}</tr>",
                    cells.map(|text| format!(r#"<td align="left">{}</td>"#, html(&text))).concat()
                )
            }));
            lines.push("    </table>>];".to_owned());
        }
        lines.extend(self.links().map(|link| {
            let style = if link.is_required { "solid" } else { "dashed" };
            format!(
                "    {} -> {} [label=<{}>, style={style}];",
                ids[&link.child.name],
                ids[&link.key.table],
                html(&link.label())
            )
        }));
        lines.join("\n") + "\n}\n"
    }
}

/// Escapes text for an HTML label. Graphviz expands `\N` and similar sequences even there.
fn html(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace(']', "&#93;").replace('\\', r"\\").replace(char::is_control, " ")
}
