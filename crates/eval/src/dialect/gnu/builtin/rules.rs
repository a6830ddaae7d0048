//! The built-in rules, which `-r` removes.
//!
//! A recipe's lines are joined by newlines. The stray blanks are GNU make's: they show in `-p`, and
//! those at the end of a line in the echoed command too.

use model::{BuiltInPatternRule, SuffixRule};

/// The prerequisites that `.SUFFIXES` starts with. Their order is that in which suffix rules are tried.
pub const SUFFIXES: &str = ".out .a .ln .o .c .cc .C .cpp .p .f .F .m .r .y .l .ym .yl .s .S \
    .mod .sym .def .h .info .dvi .tex .texinfo .texi .txinfo .w .ch .web .sh .elc .el";

/// Sorted by name. `.lm.m` applies only once a makefile adds `.lm` to the suffixes.
pub const SUFFIX_RULES: &[SuffixRule] = &[
    SuffixRule { name: ".C", recipe: "$(LINK.C) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".C.o", recipe: "$(COMPILE.C) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".F", recipe: "$(LINK.F) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".F.f", recipe: "$(PREPROCESS.F) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".F.o", recipe: "$(COMPILE.F) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".S", recipe: "$(LINK.S) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".S.o", recipe: "$(COMPILE.S) -o $@ $<" },
    SuffixRule { name: ".S.s", recipe: "$(PREPROCESS.S) $< > $@" },
    SuffixRule { name: ".c", recipe: "$(LINK.c) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".c.ln", recipe: "$(LINT.c) -C$* $<" },
    SuffixRule { name: ".c.o", recipe: "$(COMPILE.c) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".cc", recipe: "$(LINK.cc) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".cc.o", recipe: "$(COMPILE.cc) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".cpp", recipe: "$(LINK.cpp) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".cpp.o", recipe: "$(COMPILE.cpp) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".def.sym", recipe: "$(COMPILE.def) -o $@ $<" },
    SuffixRule { name: ".f", recipe: "$(LINK.f) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".f.o", recipe: "$(COMPILE.f) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".l.c", recipe: "@$(RM) $@ \n $(LEX.l) $< > $@" },
    SuffixRule { name: ".l.ln", recipe: "@$(RM) $*.c\n $(LEX.l) $< > $*.c\n$(LINT.c) -i $*.c -o $@\n $(RM) $*.c" },
    SuffixRule { name: ".l.r", recipe: "$(LEX.l) $< > $@ \n mv -f lex.yy.r $@" },
    SuffixRule { name: ".lm.m", recipe: "@$(RM) $@ \n $(LEX.m) $< > $@" },
    SuffixRule { name: ".m", recipe: "$(LINK.m) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".m.o", recipe: "$(COMPILE.m) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".mod", recipe: "$(COMPILE.mod) -o $@ -e $@ $^" },
    SuffixRule { name: ".mod.o", recipe: "$(COMPILE.mod) -o $@ $<" },
    SuffixRule { name: ".o", recipe: "$(LINK.o) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".p", recipe: "$(LINK.p) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".p.o", recipe: "$(COMPILE.p) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".r", recipe: "$(LINK.r) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".r.f", recipe: "$(PREPROCESS.r) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".r.o", recipe: "$(COMPILE.r) $(OUTPUT_OPTION) $<" },
    SuffixRule { name: ".s", recipe: "$(LINK.s) $^ $(LOADLIBES) $(LDLIBS) -o $@" },
    SuffixRule { name: ".s.o", recipe: "$(COMPILE.s) -o $@ $<" },
    SuffixRule { name: ".sh", recipe: "cat $< >$@ \n chmod a+x $@" },
    SuffixRule { name: ".tex.dvi", recipe: "$(TEX) $<" },
    SuffixRule { name: ".texi.dvi", recipe: "$(TEXI2DVI) $(TEXI2DVI_FLAGS) $<" },
    SuffixRule { name: ".texi.info", recipe: "$(MAKEINFO) $(MAKEINFO_FLAGS) $< -o $@" },
    SuffixRule { name: ".texinfo.dvi", recipe: "$(TEXI2DVI) $(TEXI2DVI_FLAGS) $<" },
    SuffixRule { name: ".texinfo.info", recipe: "$(MAKEINFO) $(MAKEINFO_FLAGS) $< -o $@" },
    SuffixRule { name: ".txinfo.dvi", recipe: "$(TEXI2DVI) $(TEXI2DVI_FLAGS) $<" },
    SuffixRule { name: ".txinfo.info", recipe: "$(MAKEINFO) $(MAKEINFO_FLAGS) $< -o $@" },
    SuffixRule { name: ".w.c", recipe: "$(CTANGLE) $< - $@" },
    SuffixRule { name: ".w.tex", recipe: "$(CWEAVE) $< - $@" },
    SuffixRule { name: ".web.p", recipe: "$(TANGLE) $<" },
    SuffixRule { name: ".web.tex", recipe: "$(WEAVE) $<" },
    SuffixRule { name: ".y.c", recipe: "$(YACC.y) $< \n mv -f y.tab.c $@" },
    SuffixRule { name: ".y.ln", recipe: "$(YACC.y) $< \n $(LINT.c) -C$* y.tab.c \n $(RM) y.tab.c" },
    SuffixRule { name: ".ym.m", recipe: "$(YACC.m) $< \n mv -f y.tab.c $@" },
];

/// In the order in which they are tried, which is after all suffix rules.
pub const PATTERN_RULES: &[BuiltInPatternRule] = &[
    BuiltInPatternRule { target: "(%)", prerequisites: "%", recipe: "$(AR) $(ARFLAGS) $@ $<", terminal: false },
    BuiltInPatternRule { target: "%.out", prerequisites: "%", recipe: "@rm -f $@ \n cp $< $@", terminal: false },
    BuiltInPatternRule { target: "%.c", prerequisites: "%.w %.ch", recipe: "$(CTANGLE) $^ $@", terminal: false },
    BuiltInPatternRule { target: "%.tex", prerequisites: "%.w %.ch", recipe: "$(CWEAVE) $^ $@", terminal: false },
    BuiltInPatternRule { target: "%", prerequisites: "%,v", recipe: "$(CHECKOUT,v)", terminal: true },
    BuiltInPatternRule { target: "%", prerequisites: "RCS/%,v", recipe: "$(CHECKOUT,v)", terminal: true },
    BuiltInPatternRule { target: "%", prerequisites: "RCS/%", recipe: "$(CHECKOUT,v)", terminal: true },
    BuiltInPatternRule {
        target: "%",
        prerequisites: "s.%",
        recipe: "$(GET) $(GFLAGS) $(SCCS_OUTPUT_OPTION) $<",
        terminal: true,
    },
    BuiltInPatternRule {
        target: "%",
        prerequisites: "SCCS/s.%",
        recipe: "$(GET) $(GFLAGS) $(SCCS_OUTPUT_OPTION) $<",
        terminal: true,
    },
];
