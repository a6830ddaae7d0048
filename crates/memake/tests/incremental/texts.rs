//! Generated makefiles, and edits to any makefile.

use eval::Dialect;
use fastrand::Rng;

pub const FILES: [&str; 4] = ["Makefile", "a.mk", "b.mk", "inc/c.mk"];

/// `@V` stands for a variable, `@T` for a target, `@W` for a word, `@X` for any text, `@F` for a later file's stem.
const SHARED: &str = "@V = @X|@V = @X|@V := @X|@V := @X|@V += @X|@V += @X|@V ?= @X|@V != echo @X|@V =|# note||\
    @T: @T|@T: @T @X|@T: @T\n\t: @X $@ $(@V)|@T:\n\t: @X|\t: more @X|.PHONY: @T|N := @F|N = @F|-include $(N).mk|\
    -include @F.mk|include @F.mk|-include @F.mk @F.mk|$(@V)_x = @X|.c.o:\n\t: @X $<|.SUFFIXES:|.SUFFIXES: .c .o|@T:: @T";
const GNU: &str = "export @V|unexport @V|export @V = @X|export @V := @X|override @V += @X|override @V = @X|undefine @V|\
    private @V = @X|export|unexport|@T: @V = @X|@T: @V += @X|@T: @V := @X|@T: export @V ?= @X|@T: private @V = @X|\
    %.o: @V += @X|%.o: @V := @X|%.o: %.c ; : @X|%.o: %.s|x.o y.o: %.o: %.c|$(eval @V := @X)|$(eval @T: @X)|$(eval @V += $$(@V))|\
    define M\n$1_x := @X\n$1: @T ; : $$(@V)\n@V += $1\nendef|$(eval $(call M,@W))|$(foreach v,@X,$(eval $(call M,$v)))|\
    $(eval -include @F.mk)|$(info @X)|$(warning @X)|$(if $(filter w w,@X),$(error @X))|$(@V)|vpath %.c @W|vpath|VPATH = @X|\
    .DEFAULT_GOAL := @T|.DEFAULT_GOAL :=|.SECONDEXPANSION:|@T: $$(@V)|.RECIPEPREFIX = >|.RECIPEPREFIX =|> : other @X|.POSIX:|\
    .EXPORT_ALL_VARIABLES:|MAKEFLAGS += -r|MAKEFLAGS += -Iinc|MAKEFLAGS += -e|MAKEFLAGS += A=flag|-include c.mk|@V :::= @X|\
    .EXTRA_PREREQS = @T|@T @T &: @T ; : @X|SHELL = @W|define @V +=\n@X\nendef|.ONESHELL:|include $(wildcard inc/*.mk)|@T: ; : $(shell echo @X)";
const PLUS: &str = ".path %.o inc|.RECIPEINDENT = 2|    : indented @X|  : less @X|@V := $(defined @V)";
const BSD: &str = ".undef @V|.include \"@F.mk\"|.sinclude \"${N}.mk\"|.for v in @X\n@V += ${v}\n${v}: @T\n.endfor|.PATH: inc|.PATH:|\
    .MAIN: @T|.poison empty (@V)|@T! @T|@T: .USE\n\t: @X|.for v in @F @F\n-include ${v}.mk\n.endfor|.BEGIN:\n\t: @X|@V ??= @X|\
    .MAKEFLAGS: -Iinc|.MAKEFLAGS: A=flag|-include c.mk|@V !!= echo @X|.NOTMAIN: @T";

const TEXTS: &str = "@W|@W|@W @W|$(@V)|$(@V)|$(@V) @W|$($(@V)_x)|${@V:.c=.o}|$(MAKEFILE_LIST)|$(E)|$(O)";
const GNU_TEXTS: &str = "$(if $(@V),@W,$(@V))|$(sort $(@V) @W)|$(origin @V)|$(flavor @V)|$(value @V)|$(wildcard *.c)|$(wildcard @W)|\
    $(shell echo @W)|$(words $(.VARIABLES))|$(filter A B C D,$(.VARIABLES))|$(.DEFAULT_GOAL)|$(call @V,@W)|$(eval @V := @W)|$(file <x.c)|\
    $(foreach @V,@W,$(@V))|$(lastword $(MAKEFILE_LIST))|$(.SHELLSTATUS)|$(MAKEFLAGS)";
const BSD_TEXTS: &str = "${@V:M*.c}|${@V:S/w/x/g}|${@V:U}|${@V:R}|${.MAKEFLAGS}";

const GNU_TESTS: &str = "ifdef @V|ifndef @V|ifeq ($(@V),)|ifneq (@X,@W)|ifeq (@X,@X)";
const BSD_TESTS: &str = ".if defined(@V)|.ifndef @V|.if empty(@V)|.if \"@X\" != \"@W\"|.if target(@T)|.if exists(@W)|.if commands(@T)|.if make(@T)";

pub struct Writer<'a> {
    pub rng: &'a mut Rng,
    pub dialect: &'static Dialect,
    /// The place in [`FILES`] of the one that is written. It includes only later ones.
    pub file: usize,
}

impl Writer<'_> {
    fn is_bsd(&self) -> bool {
        self.dialect.name == Dialect::BSD.name
    }

    fn pick(&mut self, lists: &[&'static str]) -> String {
        let choice = self.rng.choice(lists.iter().flat_map(|list| list.split('|')).collect::<Vec<_>>()).unwrap();
        let mut parts = choice.split('@');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            text += &match part.chars().next() {
                Some('V') => self.pick(&["A|A|B|B|C|D|E|O|w_x"]),
                Some('T') => self.pick(&["all|x.o|y.o|w|x"]),
                Some('W') => self.pick(&["w|x|x.c|y.c|inc|A"]),
                Some('X') => self.pick(&[TEXTS, TEXTS, if self.is_bsd() { BSD_TEXTS } else { GNU_TEXTS }]),
                Some('F') => self.rng.choice(&["a", "b", "inc/c", "none"][self.file..]).unwrap().to_string(),
                _ => format!("@{}", &part[..1]),
            };
            text += &part[1..];
        }
        // A computed name, or one that is searched for, could lead back to an earlier file.
        if self.file > 0
            && text.contains("N}.mk") | text.contains("(N).mk") | (self.file == 3 && text.contains("include"))
        {
            String::new()
        } else {
            text
        }
    }

    /// One statement, or a few that belong together.
    pub fn piece(&mut self) -> String {
        let (tests, dot) = if self.is_bsd() { (BSD_TESTS, ".") } else { (GNU_TESTS, "") };
        match self.rng.u8(..12) {
            0 => format!("{}\n{}{dot}endif\n", self.pick(&[tests]), self.piece()),
            1 => format!("{}\n{}{dot}else\n{}{dot}endif\n", self.pick(&[tests]), self.piece(), self.piece()),
            _ if self.is_bsd() => self.pick(&[SHARED, SHARED, BSD]) + "\n",
            _ if self.dialect.name == Dialect::PLUS.name => self.pick(&[SHARED, SHARED, GNU, PLUS]) + "\n",
            _ => self.pick(&[SHARED, SHARED, GNU]) + "\n",
        }
    }

    /// Some are long enough for several units of statements.
    pub fn text(&mut self) -> String {
        let filler =
            |rng: &mut Rng| if rng.u8(..40) == 0 { "F = 1\n".repeat(rng.usize(50..140)) } else { String::new() };
        (0..self.rng.usize(1..9)).map(|_| self.piece() + &filler(self.rng)).collect()
    }
}

/// Changes, adds, removes or moves a few lines. `new` makes up some.
pub fn edited(text: &str, rng: &mut Rng, new: impl FnOnce(&mut Rng) -> String) -> String {
    let mut lines: Vec<String> = text.split_inclusive('\n').map(str::to_owned).collect();
    let (at, other) = (rng.usize(..=lines.len()), rng.usize(..=lines.len()));
    match rng.u8(..12) {
        choice if choice < 4 || at == lines.len() => lines.insert(at, new(rng)),
        4..7 => lines[at] = new(rng),
        7 | 8 => _ = lines.remove(at),
        9 => {
            let line = lines.remove(at);
            lines.insert(other.min(lines.len()), line);
        }
        10 => lines[at] = lines[at].replace('\n', " w\n"),
        _ => {
            let place = lines[at].floor_char_boundary(rng.usize(..lines[at].len()));
            if rng.bool() {
                _ = lines[at].remove(place)
            } else {
                lines[at].insert(place, rng.choice("x #:=$\t".chars().collect::<Vec<_>>()).unwrap())
            }
        }
    }
    lines.concat()
}
