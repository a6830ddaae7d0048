//! Generates a case from a seed.
//!
//! The grammar is a table of templates ([`text`], [`statements`], [`rules`], [`late`], [`stamps`], [`invocation`]). In
//! a template, `«name»` stands for a production: a method here, or else a random entry of the table of that name. An
//! entry that starts with a number and `×` is that many times as likely as one without.
//!
//! Three policy keep the cases deterministic and harmless. Recipes give fixed times to what they write. Those of
//! [`parallel`] cases share nothing but prerequisites. Arbitrary text is only ever printed: it never names a file to
//! write.

mod invocation;
mod late;
mod parallel;
mod rules;
mod stamps;
mod statements;
mod text;

use super::case::{Case, Minute};

/// A production and its alternatives.
type Table = (&'static str, &'static [&'static str]);

const TABLES: [&[Table]; 6] =
    [text::TABLES, statements::TABLES, rules::TABLES, late::TABLES, stamps::TABLES, invocation::TABLES];

/// A variable's value mostly refers to later ones only, so that few cases end in a report of recursion.
const VARIABLES: [&str; 5] = ["A", "B", "C", "D", "E"];

pub fn generate(seed: u64) -> Case {
    let mut generator = Generator::new(seed);
    if generator.is_parallel {
        generator.parallel_case();
    } else if seed % 10 == 3 {
        generator.generated_sources();
    } else {
        generator.makefiles();
        generator.invocation();
    }
    generator.case
}

struct Generator {
    rng: fastrand::Rng,
    case: Case,
    is_parallel: bool,
    /// How many expressions or conditionals enclose the text being written.
    depth: usize,
    /// The first of [`VARIABLES`] to which the text being written may refer.
    first_visible: usize,
    /// The parameters and loop variables in scope.
    locals: Vec<&'static str>,
    /// Files that exist or can be made, oldest first. Rules depend only on these, which keeps the graph acyclic.
    available: Vec<String>,
    /// The part of `available` that has a rule.
    targets: Vec<String>,
    /// Counts the rule templates used so far, to give each its own file names.
    serial: usize,
    /// The folder that `VPATH` or `vpath` names, if the case has one.
    search_folder: Option<&'static str>,
}

impl Generator {
    fn new(seed: u64) -> Self {
        Self {
            rng: fastrand::Rng::with_seed(seed),
            case: Case::default(),
            is_parallel: seed % 5 == 4,
            depth: 0,
            first_visible: 0,
            locals: Vec::new(),
            available: Vec::new(),
            targets: Vec::new(),
            serial: 0,
            search_folder: None,
        }
    }

    // Fixed-width numbers make a seed mean the same case on every machine.
    fn below(&mut self, limit: usize) -> usize {
        self.rng.u32(..limit as u32) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    fn minute(&mut self) -> Minute {
        Minute(self.rng.u8(..6))
    }

    /// Replaces each `«production»` of a template, from left to right.
    fn fill(&mut self, mut template: &str) -> String {
        let mut text = String::new();
        while let Some((before, rest)) = template.split_once('«') {
            let (production, after) = rest.split_once('»').expect("a production is closed");
            text += before;
            text += &self.produce(production);
            template = after;
        }
        text + template
    }

    /// `«name»`, `«name argument»`, or `«30% name»` for a production that is often left out.
    fn produce(&mut self, production: &str) -> String {
        let (name, argument) = production.split_once(' ').unwrap_or((production, ""));
        if let Some(percent) = name.strip_suffix('%') {
            let wanted = self.chance(percent.parse().expect("a percentage"));
            return if wanted { self.produce(argument) } else { String::new() };
        }
        let special = self.produce_text(name, argument).or_else(|| self.produce_statement(name, argument));
        special.or_else(|| self.produce_file(name, argument)).unwrap_or_else(|| {
            let template = self.alternative(name);
            self.fill(template)
        })
    }

    fn alternative(&mut self, production: &str) -> &'static str {
        let replacing = parallel::TABLES.iter().filter(|_| self.is_parallel);
        let table = replacing.chain(TABLES.iter().copied().flatten()).find(|(name, _)| *name == production);
        let entries = table.unwrap_or_else(|| panic!("no production {production}")).1.iter().copied().map(weighted);
        let mut roll = self.below(entries.clone().map(|(weight, _)| weight).sum());
        for (weight, template) in entries {
            match roll.checked_sub(weight) {
                Some(rest) => roll = rest,
                None => return template,
            }
        }
        unreachable!("the roll is below the total weight")
    }

    /// Produces one level deeper.
    fn nested(&mut self, production: &str) -> String {
        self.depth += 1;
        let text = self.produce(production);
        self.depth -= 1;
        text
    }
}

fn weighted(entry: &str) -> (usize, &str) {
    let digits = entry.bytes().take_while(u8::is_ascii_digit).count();
    match entry[digits..].strip_prefix('×') {
        Some(template) => (entry[..digits].parse().expect("a weight"), template),
        None => (1, entry),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_fixes_its_case() {
        assert_eq!(generate(7), generate(7));
        assert_ne!(generate(7), generate(8));
    }

    #[test]
    fn every_template_can_be_filled() {
        for entry in TABLES.iter().copied().flatten().chain(parallel::TABLES).flat_map(|(_, entries)| *entries) {
            let mut generator = Generator::new(0);
            generator.makefiles();
            generator.is_parallel = true;
            assert!(!generator.fill(weighted(entry).1).contains(['«', '»', '×']), "{entry}");
        }
    }
}
