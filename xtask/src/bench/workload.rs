//! Writes the benchmark trees. Recipes only `touch`, so that a run measures the build tool.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;

use crate::tree;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// Objects with a pattern rule and one gcc-style `.d` file each.
    Deps(Deps),
    /// Modules declared through `include`, `call`, `foreach` and `eval`.
    Macros(Macros),
    /// Folders, each with its own makefile and ten objects.
    Recursive,
    /// Targets with nothing but a recipe. Nothing is built.
    Spawn,
    /// A one-line makefile.
    StartUp,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Deps {
    Plain,
    /// Each `.d` file also has an empty rule for each header, as from `gcc -MP`.
    PhonyHeaders,
    /// Sources are found through `VPATH`.
    Vpath,
    OneFolder,
    /// The `.d` files exist, but no object does.
    Unbuilt,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Macros {
    Plain,
    /// Without the makefile's check for duplicate modules, which is quadratic in any make.
    Linear,
}

#[derive(Clone, Copy)]
enum Age {
    Source = 1_600_000_000,
    Object = 1_600_000_100,
    Program = 1_600_000_200,
}

impl Shape {
    pub fn usual_size(self) -> usize {
        match self {
            Self::Deps(_) => 10_000,
            Self::Macros(_) => 2000,
            Self::Recursive => 300,
            Self::Spawn => 5000,
            Self::StartUp => 1,
        }
    }

    pub fn is_up_to_date(self) -> bool {
        !matches!(self, Self::Spawn | Self::Deps(Deps::Unbuilt))
    }

    /// Writes the tree. Returns a file in it on which some targets depend, if there is one.
    pub fn write(self, root: &Path, size: usize) -> Result<Option<String>> {
        let tree = Tree(root);
        match self {
            Self::Deps(variation) => tree.deps(variation, size).map(Some),
            Self::Macros(variation) => tree.macros(variation, size).map(|()| Some("mod0/f0.c".into())),
            Self::Recursive => tree.recursive(size).map(|()| Some("d0/f0.c".into())),
            Self::Spawn => tree.spawn(size).map(|()| None),
            Self::StartUp => tree.write("Makefile", "all:\n", Age::Source).map(|()| None),
        }
    }
}

struct Tree<'a>(&'a Path);

impl Tree<'_> {
    fn write(&self, path: &str, text: &str, age: Age) -> Result<()> {
        tree::write(&self.0.join(path), text, tree::at_second(age as u64))
    }

    fn deps(&self, variation: Deps, size: usize) -> Result<String> {
        let mut rng = fastrand::Rng::with_seed(1);
        let place = |folder: &str, name: &str| match variation {
            Deps::OneFolder => name.to_owned(),
            _ => format!("{folder}/{name}"),
        };
        let header = |i: usize| place(&format!("include/h{}", i / 100), &format!("header{i}.h"));
        let header_count = (size / 5).max(40);
        (0..header_count).try_for_each(|i| self.write(&header(i), "", Age::Source))?;

        let mut ninja = NINJA_DEPS_RULES.to_owned();
        let (mut objects, mut last_header) = (String::new(), String::new());
        for i in 0..size {
            let file = |top: &str, suffix: &str| place(&format!("{top}/m{}", i / 100), &format!("file{i}.{suffix}"));
            let (source, object, listing) = (file("src", "c"), file("obj", "o"), file("obj", "d"));
            let headers: Vec<_> = sample(&mut rng, header_count, 40).into_iter().map(header).collect();
            let mut rules = format!("{object}: {source} \\\n {}\n", headers.join(" \\\n "));
            if variation == Deps::PhonyHeaders {
                rules.extend(headers.iter().flat_map(|header| [header, ":\n"]));
            }
            self.write(&source, "", Age::Source)?;
            self.write(&listing, &rules, Age::Object)?;
            if variation != Deps::Unbuilt {
                self.write(&object, "", Age::Object)?;
            }
            writeln!(ninja, "build {object}: cc {source}\n  dep = {listing}")?;
            write!(objects, " {object}")?;
            last_header.clone_from(&headers[0]);
        }
        if variation != Deps::Unbuilt {
            self.write("app", "", Age::Program)?;
        }
        self.write("build.ninja", &format!("{ninja}build app: link{objects}\n"), Age::Source)?;
        self.write("Makefile", &deps_makefile(variation), Age::Source)?;
        Ok(last_header)
    }

    fn macros(&self, variation: Macros, size: usize) -> Result<()> {
        let mut rng = fastrand::Rng::with_seed(2);
        let files = words(0..8, |k| format!("f{k}.c"));
        for i in 0..size {
            let uses = words(sample(&mut rng, i, i.min(6)), |j| format!("mod{j}"));
            let module = format!(
                "include clear.mk\nNAME := mod{i}\nFILES := {files}\nUSES := {uses}\n\
                 FLAGS := -DMOD={i} -O2 -Wall -Werror\ninclude library.mk\n"
            );
            self.write(&format!("mod{i}/module.mk"), &module, Age::Source)?;
            for k in 0..8 {
                self.write(&format!("mod{i}/f{k}.c"), "", Age::Source)?;
                self.write(&format!("out/mod{i}/f{k}.o"), "", Age::Object)?;
            }
            self.write(&format!("out/mod{i}.a"), "", Age::Program)?;
        }
        let options: String = (0..60).map(|k| format!("OPT{k} :=\n")).collect();
        self.write("clear.mk", &format!("NAME :=\nFILES :=\nUSES :=\nFLAGS :=\n{options}"), Age::Source)?;
        let check = if variation == Macros::Plain { DUPLICATE_CHECK } else { "" };
        self.write("library.mk", &[NAME_CHECK, check, LIBRARY].concat(), Age::Source)?;
        let modules = words(0..size, |i| format!("mod{i}/module.mk"));
        self.write("Makefile", &format!("{MACROS}include {modules}\n"), Age::Source)
    }

    fn recursive(&self, size: usize) -> Result<()> {
        for i in 0..size {
            for k in 0..10 {
                self.write(&format!("d{i}/f{k}.c"), "", Age::Source)?;
                self.write(&format!("d{i}/f{k}.o"), "", Age::Object)?;
            }
            self.write(&format!("d{i}/lib.a"), "", Age::Program)?;
            let makefile = "lib.a: $(patsubst %.c,%.o,$(wildcard *.c))\n\ttouch $@\n";
            self.write(&format!("d{i}/Makefile"), makefile, Age::Source)?;
        }
        let makefile = "DIRS := $(wildcard d*)\n.PHONY: all $(DIRS)\nall: $(DIRS)\n$(DIRS):\n\t$(MAKE) -C $@\n";
        self.write("Makefile", makefile, Age::Source)
    }

    fn spawn(&self, size: usize) -> Result<()> {
        std::fs::create_dir_all(self.0.join("out"))?;
        let targets = words(0..size, |i| format!("out/t{i}"));
        let makefile = format!("TARGETS := {targets}\nall: $(TARGETS)\n$(TARGETS):\n\ttouch $@\n");
        self.write("Makefile", &makefile, Age::Source)?;
        let builds: String = (0..size).map(|i| format!("build out/t{i}: t\n")).collect();
        self.write("build.ninja", &format!("rule t\n  command = touch $out\n{builds}"), Age::Source)
    }
}

fn deps_makefile(variation: Deps) -> String {
    let (sources, source, object) = match variation {
        Deps::OneFolder => ("SRCS := $(wildcard *.c)", "%.c", "%.o"),
        Deps::Vpath => ("VPATH := src\nSRCS := $(patsubst src/%,%,$(wildcard src/*/*.c))", "%.c", "obj/%.o"),
        _ => ("SRCS := $(wildcard src/*/*.c)", "src/%.c", "obj/%.o"),
    };
    format!(
        "{sources}\nOBJS := $(SRCS:{source}={object})\napp: $(OBJS)\n\ttouch $@\n\
         {object}: {source}\n\ttouch $@\n-include $(OBJS:.o=.d)\n"
    )
}

fn words(numbers: impl IntoIterator<Item = usize>, word: impl Fn(usize) -> String) -> String {
    numbers.into_iter().map(word).collect::<Vec<_>>().join(" ")
}

/// `count` different numbers below `limit`, in random order.
fn sample(rng: &mut fastrand::Rng, limit: usize, count: usize) -> Vec<usize> {
    let mut chosen = Vec::new();
    while chosen.len() < count {
        let number = rng.u32(..limit as u32) as usize;
        if !chosen.contains(&number) {
            chosen.push(number);
        }
    }
    chosen
}

const NINJA_DEPS_RULES: &str = "\
rule cc
  command = cp $dep $out.d && touch $out
  depfile = $out.d
  deps = gcc
rule link
  command = touch $out
";

const NAME_CHECK: &str = "ifeq ($(strip $(NAME)),)\n  $(error NAME is missing)\nendif\n";

const DUPLICATE_CHECK: &str = "ifneq ($(filter $(NAME),$(MODULES)),)\n  $(error $(NAME) is declared twice)\nendif\n";

const LIBRARY: &str = "\
MODULES += $(NAME)
$(NAME).includes := $(call uniq,$(NAME) $(foreach u,$(USES),$(wordlist 1,8,$($(u).includes))))
$(NAME).flags := $(filter-out -Werror,$(FLAGS)) $(addprefix -I,$($(NAME).includes))
$(NAME).objects := $(patsubst %.c,out/$(NAME)/%.o,$(filter %.c,$(FILES)))
$(foreach f,$(FILES),$(eval $(call compile,$(NAME),$(f))))
out/$(NAME).a: $($(NAME).objects) | $(USES:%=out/%.a)
\ttouch $@
all: out/$(NAME).a
";

const MACROS: &str = "\
MAKEFLAGS += -r
.PHONY: all
all:
MODULES :=
uniq = $(if $1,$(firstword $1) $(call uniq,$(filter-out $(firstword $1),$1)))
define compile
out/$1/$(basename $2).o: PRIVATE_FLAGS := $$($1.flags)
out/$1/$(basename $2).o: $1/$2
\ttouch $$@ # $$(PRIVATE_FLAGS)
endef
";
