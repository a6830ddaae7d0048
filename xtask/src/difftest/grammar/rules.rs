//! The grammar of rules and recipes, and the files that they start from.
//!
//! In a file's name, `N` stands for the serial number of the template. `«source aN»` is a file that exists,
//! `«made aN»` one that may exist, and `«target aN»` one that may exist and that later rules can depend on.
//! `«far w/aN»` is in that very folder, and `«future aN»` has a time in the future.
//! `«name aN»` only spells the name. `«quiet target aN»` declares without spelling.

use super::super::case::Minute;
use super::{Generator, Table};

/// Stands in for `cc` and `yacc` in the built-in rules.
const TOOL: &str = "echo ran tool \"$@\"\nout=y.tab.c\n\
    while [ $# -gt 0 ]; do [ \"$1\" = -o ] && out=$2; shift; done\necho ran >\"$out\"\n";

#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    ("rules", &[
        "12×«explicit»", "3×«double-colon»", "3×«grouped»", "3×«static»", "7×«implicit»", "6×«chain»", "2×«suffix»",
        "3×«built-in»«tools»", "4×«secondary»", "2×«generated»", "3×«remade-makefile»", "«sub-make»", "«30% bad-rule»",
        "6×«late»", "2×«generator»", "2×«formats»", "«far-future»",
    ]),
    ("goal-rule", &[
        "12×all: «latest» «goals»«recipe»", "4×all: «goals» «latest»", "3×.PHONY: all\nall: «latest» «goals»«recipe»",
        ".DEFAULT_GOAL := all\nother:«recipe»\nall: «latest»«recipe»", "all:: «latest»«recipe»",
        ".hidden:\nall: «latest» | «goals»",
    ]),
    ("goals", &["«some-target»", "2×«some-target» «some-target»", "«some-target» «some-target» «needs»"]),
    ("needs", &[
        "3×", "12×«need»", "12×«need» «need»", "4×«need» «need» «need»", "3×«need» | «need»", "2×| «need»", "./«need»",
        "«need» .WAIT «need»", "s*.c", "$(sort «need» «need»)", "«need» \\\n  «need»", "«40% missing»",
    ]),
    ("missing", &["missing", "| missing"]),
    ("explicit", &[
        "10×«name tN»: «needs»«recipe»«quiet target tN»",
        "2×«name tN» «name uN»: «needs»«recipe»«quiet target tN»«quiet target uN»",
        "3×«name tN»: «needs»\n«name tN»: «needs»«recipe»\n«name tN»: «needs»«quiet target tN»",
        "«name tN»: «needs»«quiet target tN»", "«name tN»: «needs» ;«quiet target tN»",
        "«name tN»: «needs» ; «command»«quiet target tN»", "«target forceN»:",
        "«name tN»: «needs»«recipe»\n«name tN»: «needs»«recipe»«quiet target tN»",
        "«name tN» «name tN»: «needs»«recipe»«quiet target tN»",
        "2×.PHONY: «name pN»\n«name pN»: «needs»«recipe»«quiet target pN»",
        "«name d/tN»: «needs» | d«recipe»\nd: ; @mkdir -p $@ && «stamp» $@«quiet target d/tN»",
        "«name tN»: «needs»«recipe»\n«name tN».c: ; @echo ran unused«quiet target tN»",
        "«name tN»: «needs»\n\t@«pause»echo ran side >«name sideN».c; «stamp» «name sideN».c«recipe»«quiet target tN»",
    ]),
    ("double-colon", &[
        "3×«name tN»:: «needs»«recipe»\n«name tN»:: «needs»«recipe»«quiet target tN»",
        "«name tN»::«recipe»«quiet target tN»",
        "«name tN»:: «needs»\n«name tN» «name uN»:: «needs»«recipe»«quiet target tN»«quiet target uN»",
    ]),
    ("grouped", &[
        "3×«name tN» «name uN» &: «needs»\n\t@«pause»echo ran $@ | tee «name tN» «name uN»; «stamp» «name tN» «name uN»\
            «both»",
        "2×«name tN» «name uN» &: «needs»«recipe»\n«name uN»: «needs»«both»",
        "«name tN» «name uN» &:: «needs»«recipe»«both»",
    ]),
    ("both", &["«quiet target tN»«quiet target uN»"]),
    ("static", &[
        "4×«name aN».o «name bN».o: %.o: %.in «needs»«recipe»«quiet source aN.in»«quiet source bN.in»\
            «quiet target aN.o»«quiet target bN.o»",
        "«name aN».o «name bN».x: %.o: «needs»«recipe»«quiet target aN.o»«quiet target bN.x»",
        "«name d/aN».o: d/%.o: %.in | %.in«recipe»«quiet source aN.in»«quiet target d/aN.o»",
    ]),
    ("implicit", &[
        "6×%.«name oN»: %.in «pattern-needs»«recipe»«quiet source aN.in»«quiet target aN.oN»",
        "3×%.«name oN»: %.alt«recipe»\n%.«name oN»: %.in«recipe»«quiet made aN.alt»«quiet source aN.in»\
            «quiet target aN.oN»",
        "2×%.«name oN»: %.in«recipe»\na%.«name oN»: a%.in«recipe»«quiet source aN.in»«quiet target aN.oN»",
        "2×x%.«name oN»: %.in «pattern-needs»«recipe»«quiet source d/aN.in»«quiet target d/xaN.oN»",
        "2×d/%.«name oN»: %.in«recipe»«quiet source aN.in»«quiet source d/keep»«quiet target d/aN.oN»",
        "2×%.«name oN» %.«name hN»: %.in«peer-recipe»«quiet source aN.in»«quiet target aN.hN»«quiet target aN.oN»",
        "2×%.«name oN»: %.in«recipe»\n«name aN.oN»: «needs»«quiet source aN.in»«quiet target aN.oN»",
        "%.«name oN»: %.in«recipe»\n«name aN».in: «needs»«recipe»«quiet made aN.in»«quiet target aN.oN»",
        "%.«name oN»: %.in«recipe»\n%.«name oN»: %.in«60% recipe»«quiet source aN.in»«quiet target aN.oN»",
        "%.«name oN»:«recipe»«quiet target aN.oN»", "%:: %.«name vN»«recipe»«quiet source aN.vN»«quiet target aN»",
        "%: %.«name vN»«recipe»«quiet source aN.vN»«quiet target aN»", ".DEFAULT:«recipe»«quiet target aN»",
    ]),
    ("pattern-needs", &["4×", "«source s1.c»", "| «source s2.c»", "«need»"]),
    ("peer-recipe", &[
        "«recipe»", "2×\n\t@«pause»echo ran $@ | tee $*.«name oN» $*.«name hN»; «stamp» $*.«name oN» $*.«name hN»",
    ]),
    ("chain", &[
        "5×«last-link»\n%.«name mN»: %.in «pattern-needs»«writing»«chain-end»",
        "2×«last-link»\n%.«name mN»: %.«name kN»«writing»\n%.«name kN»: %.in«writing»«chain-end»",
        "«last-link»\n%.«name mN»:: %.in«writing»«chain-end»",
        "«last-link»\n%.«name mN»: %.in«writing»«quiet made aN.mN»«chain-end»",
        "«last-link»\n%.«name mN»: %.in«writing»«quiet source bN.in»«quiet target bN.oN»«chain-end»",
        "2×«name aN.oN»: «name aN.mN»«recipe»\n«name aN.mN»: «needs»«writing»\n.INTERMEDIATE: «name aN.mN»«chain-end»",
    ]),
    ("last-link", &["%.«name oN»: %.«name mN»«recipe»"]),
    ("chain-end", &["«quiet source aN.in»«quiet target aN.oN»«50% chain-mark»"]),
    ("chain-mark", &[
        "2×\n.SECONDARY: «name aN.mN»", "\n.SECONDARY:", "\n.PRECIOUS: %.«name mN»", "\n.PRECIOUS: «name aN.mN»",
        "\n.NOTINTERMEDIATE: %.«name mN»", "\n.NOTINTERMEDIATE: «name aN.mN»", "\n.NOTINTERMEDIATE:",
        "\n.INTERMEDIATE: «name aN.mN»", "\n«name mentionN»: «name aN.mN»",
    ]),
    ("formats", &[
        "3×«conversions x y z»«30% quiet source aN.zN»«format-files»",
        "«conversions w x y z»«30% quiet source aN.wN»«format-files»",
    ]),
    ("format-files", &["«70% quiet source aN.xN»«quiet target aN.yN»«50% quiet target aN.zN»"]),
    ("far-future", &[
        "«name tN»: «future fN.in»«recipe»«50% quiet future tN»«quiet target tN»",
        "%.«name oN»: %.in«recipe»«quiet future aN.in»«50% quiet future aN.oN»«quiet target aN.oN»",
    ]),
    ("suffix", &[
        "3×.SUFFIXES: .in .«name oN»\n.in.«name oN»:«recipe»«quiet source aN.in»«quiet target aN.oN»",
        ".in.«name oN»:«recipe»\n.SUFFIXES:\n.SUFFIXES: .«name oN» .in«quiet source aN.in»«quiet target aN.oN»",
        ".SUFFIXES: .«name vN»\n.«name vN»:«recipe»«quiet source aN.vN»«quiet target aN»",
        ".SUFFIXES: .in .«name oN»\n.in.«name oN»: s1.c«recipe»«quiet source aN.in»«quiet target aN.oN»",
        ".c.o:«recipe»«quiet source aN.c»«quiet target aN.o»",
    ]),
    ("built-in", &[
        "3×«name aN».o: «needs»«quiet source aN.c»«quiet target aN.o»",
        "2×CFLAGS += -g«quiet source aN.c»«quiet target aN»",
        "2×«name aN»: «name aN».o «name bN».o«quiet source aN.c»«quiet source bN.c»«quiet made aN.o»«quiet target aN»",
        "2×YFLAGS = -d«quiet source aN.y»«quiet target aN.o»", "%: %.c«quiet source aN.c»«quiet target aN»",
        "«name tN»: -l«name lN»«recipe»«quiet source liblN.a»«quiet target tN»",
    ]),
    ("secondary", &[".SECONDEXPANSION:\n«expanded-twice»"]),
    ("expanded-twice", &[
        "2×«name tN»: $$(«name tN»_needs)«recipe»\n«name tN»_needs = «needs»«quiet target tN»",
        "2×«name tN»: $$@.in $$(info second $$@ [$$<] [$$^] [$$+] [$$|] [$$*])«recipe»\n«name tN»: «needs»\
            «quiet source tN.in»«quiet target tN»",
        "«name tN»: P = «need»\n«name tN»: $$(P) | $$(P)«recipe»«quiet target tN»",
        "«name tN»: «need»\n«name tN»: $$< $$^«recipe»«quiet target tN»",
        "«name aN».o: %.o: $$*.in $$(addsuffix .in,%)«recipe»«quiet source aN.in»«quiet target aN.o»",
        "2×%.«name oN»: $$(addsuffix .in,$$*) $$(info trying $$@ [$$*] [$$<])«recipe»«quiet source aN.in»\
            «quiet target aN.oN»",
        "%.«name oN»: $$(notdir %.in)«recipe»«quiet source d/aN.in»«quiet target d/aN.oN»",
        "2×%.«name oN»: %.in«recipe»\n«name aN.oN»: $$(info explicit [$$<] [$$^] [$$*]) $$(strip «need»)\
            «quiet source aN.in»«quiet target aN.oN»",
        "«name aN»: $$(addsuffix .o,$$@)«quiet source aN.c»«quiet target aN»",
        "«special-target»: $$(strip «some-target»)",
    ]),
    ("generated", &[
        "3×define «name ruleN»\n$1: $2\n\t@echo ran $$@ from $$^ in $0 >$$@; «stamp» $$@\nendef\n\
            $(foreach v,«name tN» «name uN»,$(eval $(call «name ruleN»,$v,«need»)))«both»",
        "$(eval «name tN»: «need» ; @echo ran $$@ '$$(«variable»)')«quiet target tN»",
        "«name lineN» = «name tN»: «need»\n$(«name lineN»)«recipe»«quiet target tN»",
        "«condition»\n«name tN»: «needs»\nelse\n«name tN»: «needs»\nendif«recipe»«quiet target tN»",
    ]),
    // A remade makefile is newer than all that it depends on, or make would restart for ever.
    ("remade-makefile", &[
        "6×«include-word» «makefile genN.mk»\n«name genN».mk: s1.c\n\t«prefix»echo '\
            «remade-line»' >$@; «final-stamp» $@",
        "2×«include-word» «makefile genN.dN»\n%.«name dN»: s2.c\n\t@echo '«remade-line»' >$@; «final-stamp» $@",
        "«include-word» «makefile genN.mk»\n«name genN».mk: s1.c\n\t@echo ran $@«50% then-fail»",
        "-include «makefile genN.mk»\n«name genN».mk: «need» missing\n\t@echo ran $@",
        "Makefile: s2.c\n\t«final-stamp» $@",
        "«include-word» «makefile genN.mk»\n$(shell echo A=late >«name genN».mk; «final-stamp» «name genN».mk)",
    ]),
    ("include-word", &["include", "-include"]),
    ("then-fail", &["; false"]),
    ("remade-line", &["«variable» += remade", "$$(info read $@ [$$(MAKE_RESTARTS)])", "«some-target»: s2.c"]),
    ("sub-make", &[
        "3×«name tN»: «needs»\n\t«prefix»$(MAKE) «sub-make-option»-f «sub-makefile sub.mk»«quiet target tN»",
        "«name tN»:\n\t«prefix»$(MAKE) «sub-make-option»-C d«quiet sub-makefile d/Makefile»«quiet target tN»",
    ]),
    ("sub-make-option", &["3×", "-s ", "-k ", "«variable»=sub ", "--no-print-directory ", "-e "]),
    ("sub-makefile-text", &[
        "«statement»\n$(info [$(MAKELEVEL)] [$(MAKEFLAGS)] [$(A)] $(origin A) $(origin B))\ninner:\n\t«command»",
    ]),
    ("bad-rule", &[
        "a: b\na:: c", "%.a b: c", "a: b: c", "a: %.x %.y: c", "%.a: %.b: c", "a b &: c", ": a", "; echo a", "a: : b",
        ".DEFAULT_GOAL = a b", "a: ; $(eval b: c)\nall: a",
    ]),
    ("annotation", &[
        "12×«some-target»: «assignment specific»", "4×all: «assignment specific»",
        "6×«target-pattern»: «assignment specific»", "6×«special-target»: «some-target»", "4×«global-target»:",
        "2×«some-target»: «some-target»", "«some-target»: all", "«some-target»: .EXTRA_PREREQS = «need»",
        ".EXTRA_PREREQS = s2.c", ".SHELLFLAGS = -ec", "SHELL = sh", "«some-target»: .SHELLFLAGS += -ec",
        "SHELL = $(warning for $@)sh",
    ]),
    ("target-pattern", &["2×%", "2×t%", "a%", "%.o", "%1", "d/%", "a%1"]),
    ("special-target", &[
        "3×.PHONY", ".PRECIOUS", "2×.INTERMEDIATE", "2×.SECONDARY", ".IGNORE", ".SILENT", ".NOTPARALLEL",
    ]),
    ("global-target", &[
        "3×.DELETE_ON_ERROR", "2×.ONESHELL", ".POSIX", ".SILENT", ".IGNORE", "2×.EXPORT_ALL_VARIABLES", ".NOTPARALLEL",
        ".SUFFIXES",
    ]),
    ("recipe", &[
        "8×«writing»", "4×\n\t«command»«writing»", "4×\n\t«command»", "2×\n\t«command»\n\t«command»",
        "«writing»\n\t«command»", "\n«condition»\n\t«command»\nelse\n\t«command»\nendif", "\n\n# note\n\t«command»\n\t",
    ]),
    ("writing", &["\n\t«prefix»echo ran $@ from «automatic» >$@; «stamp» $@"]),
    ("prefix", &["12×@", "8×", "-", "+", "@-", " @ ", "+@", "$(if a,@)"]),
    ("automatic", &["3×$^", "3×$<", "3×$?", "$+", "$*", "$(@D) $(@F)", "$(<D) $(^F) $(*F) $(?D)", "$^ / $|"]),
    ("command", &[
        "10×«prefix»echo ran $@ from «automatic»", "8×«prefix»echo 'ran $@ [«with @ < ^ *»]'",
        "8×@echo 'ran $@ [$(A)] [$(B)] [$(C)] [$(D)] [$(E)]'", "4×@echo \"ran $@ [$$A] [$$B] [$$C] [$$D] [$$E]\"",
        "«prefix»echo ran \\\n\t  $@ 'a\\\n\tb'", "@echo ran $@ >&2", "# note", "$(info expanding $@)", "@:", "$(none)",
        "@echo ran $(wildcard «glob»)", "$(eval E += $@)", "@v=1\n\t@echo ran $$v",
        "«prefix»$(subst ;,$(newline),echo ran 1;@echo ran 2)", "«prefix»set -e; trap 'rm $@' INT; : $^", "2×«failure»",
    ]),
    ("failure", &[
        "2×«prefix»false", "«prefix»exit 3", "2×-@exit 1", "«prefix»no-such-program",
        "@echo ran >$@; «stamp» $@; false", "@kill -9 $$$$",
    ]),
    ("search-path", &[
        "4×VPATH = v", "VPATH = none:v/", "VPATH = none v", "3×vpath % v", "vpath %.c none\nvpath % ./v",
        "VPATH = v\nGPATH = v", "vpath %.in v\nvpath %.c v\nvpath %.c\nVPATH = v",
        "vpath % none\nvpath\nvpath %.c v\nvpath a% v\nvpath b% v",
    ]),
];

impl Generator {
    pub(super) fn produce_file(&mut self, production: &str, argument: &str) -> Option<String> {
        let name = argument.replace('N', &self.serial.to_string());
        match production {
            "name" => {}
            "source" => self.place(&name),
            "made" => self.maybe_place(&name),
            "far" => self.add_aged(&name, ""),
            "future" => {
                let time = Minute(Minute::FUTURE + self.minute().0);
                self.case.add_file(&name, "", time);
            }
            "target" => self.add_target(&name),
            "makefile" if self.chance(50) => {}
            "makefile" => self.add_aged(&name, "E += stale"),
            "sub-makefile" => {
                let text = self.nested("sub-makefile-text");
                self.add_aged(&name, &text);
            }
            _ => return self.produce_about_files(production, argument),
        }
        Some(name)
    }

    fn produce_about_files(&mut self, production: &str, argument: &str) -> Option<String> {
        Some(match production {
            "quiet" => {
                self.produce(argument);
                String::new()
            }
            "sources" => self.sources(),
            "need" => self.pick(&self.available.clone()),
            "some-target" if !self.targets.is_empty() => self.pick(&self.targets.clone()),
            "some-target" | "latest" => self.targets.last().map_or("s1.c", String::as_str).into(),
            // Now and then a recipe leaves its target no newer than the files that were there before.
            "stamp" if self.chance(8) => self.minute().touch(),
            "stamp" => Minute(20 + self.serial as u8).touch(),
            "final-stamp" => Minute(59).touch(),
            "tools" => self.tools(),
            "conversions" => self.conversions(argument),
            _ => return None,
        })
    }

    /// One group of rules, with file names of its own.
    pub(super) fn block(&mut self, production: &str) -> String {
        self.serial += 1;
        self.produce(production)
    }

    /// Writes the files that every case has, and returns the makefile's first lines.
    fn sources(&mut self) -> String {
        self.search_folder = self.chance(25).then_some("v");
        for name in ["s1.c", "s2.c", "s3.h"] {
            self.place(name);
            self.available.push(name.into());
        }
        let search_path = self.search_folder.map(|_| self.fill("«search-path»\n"));
        search_path.unwrap_or_default() + "define newline\n\n\nendef\n"
    }

    fn tools(&mut self) -> String {
        self.case.add_file("tool", &format!("{TOOL}{} \"$out\"", Minute(20).touch()), Minute(0));
        if self.case.environment.is_empty() {
            self.case.environment.extend(["CC", "YACC"].map(|name| (name.into(), "sh tool".into())));
        }
        String::new()
    }

    /// Pattern rules that turn most of these formats into each other.
    fn conversions(&mut self, formats: &str) -> String {
        let pairs = formats.split(' ').flat_map(|to| formats.split(' ').map(move |from| (to, from)));
        let mut pairs: Vec<_> = pairs.filter(|(to, from)| to != from && self.chance(80)).collect();
        self.shuffle(&mut pairs);
        let rules = pairs.iter().map(|(to, from)| self.fill(&format!("%.«name {to}N»: %.«name {from}N»«writing»")));
        rules.collect::<Vec<_>>().join("\n")
    }

    fn add_target(&mut self, name: &str) {
        self.maybe_place(name);
        self.available.push(name.into());
        self.targets.push(name.into());
    }

    fn maybe_place(&mut self, name: &str) {
        if self.chance(45) {
            self.place(name);
        }
    }

    /// Writes a file here or, at times, where only a directory search finds it.
    fn place(&mut self, name: &str) {
        match self.search_folder.filter(|_| !name.contains('/') && self.chance(50)) {
            Some(folder) => self.add_aged(&format!("{folder}/{name}"), ""),
            None => self.add_aged(name, ""),
        }
    }

    fn add_aged(&mut self, path: &str, text: &str) {
        let time = self.minute();
        self.case.add_file(path, text, time);
    }
}
