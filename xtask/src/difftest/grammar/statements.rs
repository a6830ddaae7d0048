//! The grammar of makefiles, apart from rules: assignments, directives, conditionals and includes.

use super::{Generator, Table, VARIABLES};

#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    ("statement", &[
        "40×«assignment global»", "6×«assignment multi-line»", "16×$(info [«text»])", "12×«conditional»",
        "5×«directive»", "3×«assignment evaluated»", "3×«include»", "2×«layout»", "«effect»",
        "$(info ${subst a,b,«plain-text»})", "«25% bad-line»",
    ]),
    ("operator", &["6×=", "5×:=", "5×+=", "2×?=", "::=", "2×:::="]),
    ("space", &["6× ", "2×", "  ", "\t"]),
    ("modifier", &["14×", "2×override ", "3×export ", "private ", "override export ", "export override "]),
    ("line-end", &["16×", " ", " # note", "\\# a", " \\\n   «word»", "\\\n\\\n\t«word»", "#\\\n more"]),
    // `NAME` is the variable, and `VALUE` what it may hold.
    ("global", &[
        "20×«modifier»NAME«space»«operator»«space»VALUE«line-end»", "NAME != «shell-command»", "NAME «operator»",
        "NAME := $(NAME) VALUE", "$(none)NAME «operator» VALUE", "NAME_a «operator» VALUE",
    ]),
    ("multi-line", &[
        "3×«modifier»define NAME «operator»\nVALUE\nendef", "2×define NAME\nVALUE\nendef # note",
        "define NAME\nVALUE \\\n  «word» # kept\nendef", "«modifier»define NAME «operator»\nendef",
    ]),
    ("evaluated", &[
        "3×$(eval NAME «operator» $$(strip VALUE))", "$(foreach v,«words»,$(eval NAME += $$(v)))",
        "define setter\nifdef $1\n$1 += $2\nelse\n$1 := new\nendif\nendef\n$(eval $(call setter,NAME,«word»))",
    ]),
    ("specific", &[
        "8×«modifier»NAME «operator» VALUE", "2×private NAME «operator» VALUE", "NAME += a;b", "unexport NAME = a",
    ]),
    ("overriding", &["4×NAME=VALUE", "NAME:=VALUE", "NAME+=VALUE", "NAME?=VALUE", "NAME="]),
    ("macros", &[
        "F = «body»\nG = $(call F,$2)«body»\nH = $(if $1,$(call H,$(wordlist 2,9,$1)) $(firstword $1))",
    ]),
    ("directive", &[
        "4×export «variable»", "export «variable» «variable»", "3×unexport «variable»", "export", "unexport",
        "3×undefine «variable»", "override undefine «variable»", "MAKEFLAGS += «makefile-option»",
        "define lines\n\
            «word»\n  «word»\n\ndefine inner\nendef\nendef\n$(info $(lines)|$(words $(lines))|$(strip $(lines)))",
    ]),
    ("makefile-option", &[
        "-r", "-R", "-s", "-k", "-i", "--no-print-directory", "-e", "--warn-undefined-variables", "-Iinc", "-B",
        "2×«file-option»",
    ]),
    ("condition", &[
        "3×ifdef «variable»", "2×ifndef «variable»", "ifdef $(firstword «variable» a)", "3×ifeq ($(«variable»),«word»)",
        "2×ifneq ($(«variable»),)", "2×ifeq ($(strip «text»),$(strip «text»))", "ifeq (a, a)", "ifeq (a ,a)",
        "ifneq ( a,a)", "ifeq \"$(«variable»)\" '«word»'", "ifneq '' \"$(«variable»)\" # note",
        "ifeq ($(origin «variable»),file)",
    ]),
    ("conditional", &[
        "3×«condition»\n«inner»\nendif", "3×«condition»\n«inner»\nelse\n«inner»\nendif",
        "2×«condition»\n«inner»\nelse «condition»\n«inner»\nelse\n«inner»\nendif",
        "  «condition»\n  else # note\n«inner»\n  endif", "ifdef none\n«skipped-line»\nendif",
    ]),
    ("skipped-line", &[
        "nonsense", "$(error never)", "\techo", "include none", "define x\nendif\nendef", "ifeq (\nendif",
    ]),
    ("include", &[
        "6×include «fragment»", "2×-include «fragment» none.mk", "sinclude none.mk", "include «fragment» «fragment»",
        "include $(none)", "-include *.none", "«include-word» «damaged»", "«30% missing-include»",
    ]),
    ("damaged-text", &[
        "2×\0\0\0\0", "«variable» = a\n\0\0\0", "\0\0«variable» = a\n«variable» += b", "«variable» = a\0b\n«variable» += c",
        "s1.c: s2.c\0\0\0",
    ]),
    ("missing-include", &["include none.mk"]),
    ("layout", &["", "# note", "# note \\\n  continued", "  ", "$(none)", "$(none) $(none)"]),
    ("bad-line", &[
        "nonsense", "endif", "else", "ifdef A", "ifeq (a,b", "define A", "endef", "= a", "$(info a", "${A", "\techo a",
        "        echo a", "ifeq (a,a) b\nendif", "ifdef A B\nendif", "ifdef A\nelse\nelse\nendif", "A = $(A)",
        "E = $(A)", "define A = b\nendef", "a b = c", "undefine", "ifdef A\nendif b", "$(error «text»)",
    ]),
];

impl Generator {
    pub(super) fn produce_statement(&mut self, name: &str, argument: &str) -> Option<String> {
        Some(match name {
            "assignment" => self.assignment(argument),
            "inner" if self.depth >= 2 => self.assignment("global"),
            "inner" => self.nested("statement"),
            "body" => self.seeing(VARIABLES.len(), "with 0 1 2"),
            "fragment" => self.fragment("«inner»\n«50% inner»"),
            "damaged" => self.fragment("«damaged-text»"),
            _ => return None,
        })
    }

    /// Writes the makefile, and the files that it names.
    pub(super) fn makefiles(&mut self) {
        let preamble = self.fill("«sources»«60% macros»");
        // Cases lean one way or the other, so that each stays small and its parts meet.
        let (statements, rules) = self.pick(&[(10, 1), (6, 3), (4, 4), (2, 6), (0, 5)]);
        let mut blocks: Vec<_> = (0..statements).map(|_| self.produce("statement")).collect();
        for _ in 0..=self.below(rules) {
            blocks.push(self.block("rules"));
        }
        for _ in 0..self.below(4) {
            blocks.push(self.produce("annotation"));
        }
        self.shuffle(&mut blocks);
        let mut text = format!("{preamble}\n{}\n{}", self.produce("goal-rule"), blocks.join("\n"));
        if self.chance(2) {
            text = format!(".RECIPEPREFIX = >\n{}", text.replace("\n\t", "\n>"));
        }
        let time = self.minute();
        self.case.add_file("Makefile", &text, time);
    }

    fn assignment(&mut self, form: &str) -> String {
        let index = self.below(VARIABLES.len());
        let form = self.alternative(form).replace("NAME", VARIABLES[index]);
        let value = self.seeing(index + 1, "text");
        self.fill(&form).replace("VALUE", &value)
    }

    /// Produces text that refers only to the variables from `first_visible` on.
    fn seeing(&mut self, first_visible: usize, production: &str) -> String {
        let outer = std::mem::replace(&mut self.first_visible, first_visible);
        let text = self.produce(production);
        self.first_visible = outer;
        text
    }

    /// Writes a makefile to include, and returns the name by which to include it.
    fn fragment(&mut self, template: &str) -> String {
        let text = self.fill(template);
        let name = format!("part{}.mk", self.case.files.len());
        let folder = if self.chance(15) { "inc/" } else { "" };
        if !folder.is_empty() {
            self.case.arguments.push("-Iinc".into());
        }
        let time = self.minute();
        self.case.add_file(&format!("{folder}{name}"), &text, time);
        name
    }
}
