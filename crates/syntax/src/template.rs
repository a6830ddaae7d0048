//! Tells a template, from which automake, configure or the like writes a makefile, from a makefile.

/// The endings of files that are templates whatever they hold.
const ENDINGS: [&str; 13] = [
    ".am",
    ".cmake",
    ".ejs",
    ".erb",
    ".gotmpl",
    ".hbs",
    ".j2",
    ".jinja",
    ".jinja2",
    ".mustache",
    ".template",
    ".tmpl",
    ".tpl",
];

/// What starts a line that a template engine acts on, and that make would not accept.
const LINE_STARTS: [&str; 4] = ["{%", "{{", "{#", "<%"];

/// What opens a placeholder of such an engine, and OpenSSL's.
const OPENERS: [&str; 5] = ["{%", "{{", "{#", "<%", "{-"];

/// Whether the file of this name is input to a program that writes a makefile, so that make's rules do not hold in it.
pub fn is_template(name: &[u8], text: &[u8]) -> bool {
    // Some projects include a `Makefile.in` as it stands.
    let is_for_configure = name.ends_with(b".in") && has_substitution(text);
    is_for_configure || ENDINGS.iter().any(|ending| name.ends_with(ending.as_bytes())) || has_engine_line(text)
}

/// Whether the makefile will have other text in place of a part of this.
pub fn has_placeholder(text: &[u8]) -> bool {
    let opens = |pair: &[u8]| OPENERS.iter().any(|opener| opener.as_bytes() == pair);
    has_substitution(text) || text.windows(2).any(opens)
}

/// Whether it holds an `@NAME@`.
fn has_substitution(text: &[u8]) -> bool {
    let mut between = text.split(|byte| *byte == b'@');
    between.next_back();
    between.skip(1).any(base::shell::is_name)
}

/// A `define` or a continued line may hold any text, such as a template that a recipe fills in.
fn has_engine_line(text: &[u8]) -> bool {
    let starts_like_one = |text: &[u8]| LINE_STARTS.iter().any(|start| text.starts_with(start.as_bytes()));
    if !text.split(|byte| *byte == b'\n').any(|line| starts_like_one(line.trim_ascii_start())) {
        return false;
    }
    let tree = crate::parse(text, crate::Context::default());
    let rules = tree.root().nodes().filter(|node| node.kind() == crate::Kind::Rule);
    rules.filter_map(|rule| rule.token(crate::Kind::Text)).any(|head| starts_like_one(head.text.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_template_shows_in_its_name_or_its_text() {
        assert!(is_template(b"src/Makefile.am", b"bin_PROGRAMS = a\n"));
        assert!(is_template(b"Makefile.in", b"CC = @CC@\n"));
        assert!(is_template(b"Makefile", b"all:\n{% if docs %}\n\tmkdocs build\n{% endif %}\n"));
    }

    #[test]
    fn a_makefile_may_hold_what_looks_like_a_placeholder() {
        assert!(!is_template(b"package/Makefile.in", b"all: ; @echo $@ me@host\n"));
        assert!(!is_template(b"Makefile", b"a: ; sed s/@CC@/cc/ a.in\nb:\n\tdocker ps --format \\\n{{.ID}}\n"));
        assert!(!is_template(b"Makefile", b"define PAGE\n{% block %}\nendef\n"));
    }
}
