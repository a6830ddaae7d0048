//! `--graph`: the diagram in Graphviz's language.

use analysis::diagram::{Arrow, Condition, Diagram, Vertex};
use analysis::outline::Outline;
use analysis::sub_makes::Tour;
use eval::{Result, Session};

/// How many kinds of file a folded box names.
const MOST_KINDS: usize = 3;

const OPENING: &str = r#"digraph make {
  rankdir=LR;
  node [shape=box, fontname="sans-serif", fontsize=11, height=0.3];
  edge [color=gray55, arrowsize=0.7];
"#;

pub fn run(mut tour: Tour<'_>, session: &mut Session) -> Result<String> {
    let outline = Outline::of(&mut tour, session)?;
    super::note_unfollowed(&tour, &*session.outside.host);
    Ok(render(&Diagram::new(&outline)))
}

/// Text for a quoted string, which Graphviz shows as it is. Bytes that it cannot show are spelled `\xNN`.
fn escape(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' => text.extend(['\\', character]),
                '&' => text += "&amp;",
                _ if character.is_control() => text += &format!("\\\\x{:02x}", u32::from(character)),
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\\\x{byte:02x}")));
    }
    text
}

fn folded_label(vertex: &Vertex) -> String {
    let kinds = vertex.kinds();
    let (named, rest) = kinds.split_at(kinds.len().min(MOST_KINDS));
    let line = |(name, count): &(Vec<u8>, usize)| {
        escape(name) + &if *count > 1 { format!(" ({count} files)") } else { String::new() }
    };
    let more = (!rest.is_empty()).then(|| format!("and {} more", rest.iter().map(|kind| kind.1).sum::<usize>()));
    named.iter().map(line).chain(more).collect::<Vec<_>>().join("\\n")
}

/// The identifier of a vertex, and its attributes.
fn describe(vertex: &Vertex) -> (String, Vec<String>) {
    let (mut id, mut attributes) = (escape(vertex.names[0].bytes()), Vec::new());
    if vertex.names.len() > 1 {
        attributes.push(format!("shape=folder, label=\"{}\"", folded_label(vertex)));
        id += &format!(" and {} more", vertex.names.len() - 1);
    }
    let colours = match vertex.condition {
        Condition::Fresh => None,
        Condition::Changed => Some(r##"class=changed, style=filled, fillcolor="#fff0a0""##),
        Condition::Stale => Some(r##"class=stale, style=filled, fillcolor="#ffc8c0", color=red3"##),
        Condition::Lacking => Some("class=lacking, style=dashed, color=red3, fontcolor=red3"),
    };
    let looks = [vertex.is_phony.then_some("shape=ellipse"), vertex.is_goal.then_some("penwidth=2"), colours];
    attributes.extend(looks.into_iter().flatten().map(str::to_owned));
    (id, attributes)
}

fn render(diagram: &Diagram) -> String {
    let (mut text, described) = (OPENING.to_owned(), diagram.vertices.iter().map(describe).collect::<Vec<_>>());
    for (id, attributes) in described.iter().rev() {
        let list = if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) };
        text += &format!("  \"{id}\"{list};\n");
    }
    for (&(target, prerequisite), arrow) in &diagram.arrows {
        let list = match arrow {
            Arrow::Starts => " [style=dotted]",
            Arrow::OrderOnly => " [style=dashed]",
            Arrow::Normal => "",
            Arrow::Cause => " [color=red3]",
        };
        text += &format!("  \"{}\" -> \"{}\"{list};\n", described[target].0, described[prerequisite].0);
    }
    text + "}\n"
}
