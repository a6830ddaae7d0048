//! Where a target from a template is written, as `$(1)-clean:` is, however many macros lie between that and the `$(eval)`.

use base::Name;
use bstr::ByteSlice;
use rustc_hash::FxHashMap;
use syntax::Kind;

use crate::lint::Site;
use crate::lint::text::lines::Lines;

/// The targets in the bodies of macros, by the text after their last reference. `None` if several end alike.
pub struct Heads<'a>(FxHashMap<&'a [u8], Option<Site>>);

impl<'a> Heads<'a> {
    pub fn new(lines: &'a Lines) -> Heads<'a> {
        let mut heads = FxHashMap::default();
        for (line, body) in lines.all().filter_map(|line| Some((line, line.range(Kind::Body)?))) {
            let mut start = body.start;
            for text in line.text[body].lines_with_terminator() {
                // A line that gives the target a variable or more prerequisites has no recipe below it.
                let has_recipe = !text.starts_with(b"\t") && line.text.get(start + text.len()) == Some(&b'\t');
                let head = text.split_once_str(":").map(|it| it.0).filter(|_| has_recipe).unwrap_or_default();
                if let Some((_, ending)) = head.rsplit_once_str(")") {
                    let site = line.site(start..start + head.len());
                    heads.entry(ending).and_modify(|it| *it = None).or_insert(Some(site));
                }
                start += text.len();
            }
        }
        Heads(heads)
    }

    pub fn of(&self, target: Name) -> Option<&Site> {
        let name = target.bytes();
        (1..name.len()).find_map(|start| self.0.get(&name[start..]))?.as_ref()
    }
}
