//! The grammar of generated sources: a parser and its header, stamp files, and the objects that need them.
//!
//! Here recipes write files that are not their targets, often after make has judged those.

use super::{Generator, Table};

#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    ("generator", &["«parser»«parser-users»", "«stamped»«stamp-users»"]),
    ("parser", &["«parser-rule»«quiet source pN.y»«quiet target pN.c»«quiet target pN.h»"]),
    ("parser-rule", &[
        "5×%.c %.h: %.y«yacc»", "3×«name pN».c «name pN».h &: «name pN».y «30% need»«yacc-by-name»",
        "«name pN».c «name pN».h: «name pN».y«yacc-by-name»",
        "3×«name pN».c: «name pN».y«yacc-by-name»\n«name pN».h: «name pN».c«after-stamp»",
        "%.c: %.y«yacc»\n%.h: %.c«after-stamp»",
    ]),
    ("yacc", &[
        "4×\n\t@«pause»echo ran yacc for $@ from $< | tee $*.c $*.h; «stamp» $*.c $*.h",
        "\n\t@«pause»echo ran yacc for $@ from $? | tee $*.c; «stamp» $*.c",
    ]),
    ("yacc-by-name", &[
        "\n\t@«pause»echo ran yacc for $@ from «automatic» | tee «name pN».c «name pN».h; \
            «stamp» «name pN».c «name pN».h",
    ]),
    ("parser-users", &[
        "\n«compile»\n«name pN».«name oN»: «50% parser-header»\n«name lN».«name oN»: «parser-header» «30% need»\
            «quiet source lN.c»«quiet target lN.oN»«quiet target pN.oN»«link»",
    ]),
    ("parser-header", &["4×«name pN».h", "| «name pN».h", "«name pN».h «name pN».c"]),
    ("stamped", &[
        "«stamp-rule»«quiet source cN.in»«quiet target stampN»«quiet target cN.h»«20% stamp-mark»",
    ]),
    ("stamp-rule", &[
        "4×«name cN».h: «name stampN»«after-stamp»\n«name stampN»: «name cN».in «30% need»«configure»",
        "«name cN».h: | «name stampN»«after-stamp»\n«name stampN»: «name cN».in«configure»",
        "«name stampN»: «name cN».in«configure»\n«name cN».h:",
    ]),
    ("configure", &[
        "3×\n\t@«pause»echo ran $@ from $? | tee $@ «name cN».h; «stamp» $@ «name cN».h",
        "\n\t@«pause»echo ran $@ | tee $@; «stamp» $@",
        "\n\t@«pause»echo ran $@ | tee «name cN».h; «stamp» «name cN».h",
    ]),
    ("after-stamp", &[
        "2×", "3× ;", "2× ; @:", "2×\n\t@«pause»test -f $@ || { echo ran again for $@ | tee $@; «stamp» $@; }",
    ]),
    ("stamp-mark", &["\n.INTERMEDIATE: «name stampN»", "\n.SECONDARY: «name stampN»", "\n.PHONY: «name stampN»"]),
    ("stamp-users", &[
        "\n«compile»\n«name lN».«name oN»: «stamp-header»\n«name pN».«name oN»: «stamp-header»\
            «quiet source lN.c»«quiet source pN.c»«quiet target lN.oN»«quiet target pN.oN»«link»",
    ]),
    ("stamp-header", &["4×«name cN».h", "«name stampN»", "«name cN».h «name stampN»", "«name stampN» «name cN».h"]),
    ("compile", &["3×%.«name oN»: %.c«writing»", "%.«name oN»: %.c «need»«writing»"]),
    ("link", &[
        "\n«name tN»: «name pN».«name oN» «name lN».«name oN»«writing»«quiet target tN»",
        "\n«name tN»: «name lN».«name oN» «name pN».«name oN»«writing»«quiet target tN»",
        "\n«name tN»: «need» «name lN».«name oN» «name pN».«name oN»«writing»«quiet target tN»",
    ]),
    ("pause", &[""]),
    ("generator-option", &["3×-o\n«need»", "3×-W«need»", "2×-B", "-k", "2×-n", "2×-t", "-q", "2×«goal»"]),
];

impl Generator {
    /// A case of little else, with the options that bear on it.
    pub(super) fn generated_sources(&mut self) {
        let mut text = self.produce("sources");
        let blocks: Vec<_> = (0..=self.below(2)).map(|_| self.block("generator")).collect();
        text += &format!("{}\n{}", self.produce("goal-rule"), blocks.join("\n"));
        let time = self.minute();
        self.case.add_file("Makefile", &text, time);
        self.add_arguments("«70% generator-option»\n«30% generator-option»");
    }
}
