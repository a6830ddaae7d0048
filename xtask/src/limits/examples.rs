//! Makefiles that are extreme in one way each.

/// Prints `ok`, in every dialect.
const OK: &str = "all:\n\t@echo ok\n";

/// The pattern once for each number below `count`, with `#` as that number and `^` as the next.
fn each(count: usize, pattern: &str) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string()).replace('^', &(number + 1).to_string())).collect()
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), middle.to_owned(), close.repeat(depth)].concat()
}

/// Sets `V` to `2^doublings` words.
fn doubled(doublings: usize) -> String {
    format!("V := x\n{}", "V := $(V) $(V)\n".repeat(doublings))
}

/// Prints `ok` if `expression` expands to `value`.
fn check(expression: &str, value: impl ToString) -> String {
    format!("RESULT := {expression}\nall:\n\t@test '$(RESULT)' = '{}' && echo ok\n", value.to_string())
}

const DEPTH: &str = "expansion depth";
const NESTING: &str = "syntax nesting";
const INCLUDES: &str = "include depth";
const MEMORY: &str = "expansion memory";
const LOOKUPS: &str = "file lookups in a recursion";
const SIZE: &str = "value size";

type Past = (&'static str, &'static str, fn() -> String);
type Below = (&'static str, usize, fn(usize) -> String);

/// Each with the limit that must stop it.
pub const PAST: &[Past] = &[
    ("endless call", DEPTH, || "f = $(call f)\n$(call f)\n".into()),
    ("endless call in a recipe", DEPTH, || "f = $(foreach x,1,$(call f))\nall: ; $(call f)\n".into()),
    ("endless call, deeply nested", MEMORY, || format!("f = {}\n$(call f)\n", nest("$(strip ", "$(call f)", ")", 400))),
    ("endless eval", DEPTH, || "f = $(eval $(value f))\n$(f)\n".into()),
    ("endless eval of a long text", MEMORY, || format!("f = $(eval $(value f)){}\n$(f)\n", "$(x) ".repeat(50_000))),
    ("endless call with a growing argument", MEMORY, || "f = $(call f,$1 $1)\n$(call f,x)\n".into()),
    ("endless call with wildcard", LOOKUPS, || "f = $(wildcard $1)$(call f,$1 x)\n$(call f,x)\n".into()),
    ("endless call with wildcard, doubling", LOOKUPS, || "f = $(wildcard $1)$(call f,$1 $1)\n$(call f,x)\n".into()),
    ("endless call with realpath", LOOKUPS, || "f = $(realpath $1)$(call f,$1 x)\n$(call f,x)\n".into()),
    ("endless call that holds text", MEMORY, || doubled(19) + "f = $(strip $(V) $(call f))\n$(call f)\n"),
    ("endless call that holds a list", MEMORY, || doubled(19) + "f = $(foreach x,$(V),$(call f))\n$(call f)\n"),
    ("endless call that holds patterns", MEMORY, || doubled(19) + "f = $(filter $(V),$(call f))\n$(call f)\n"),
    ("endless call that drops text", MEMORY, || doubled(17) + "f = $(strip $(if x$(V),)$(call f))\n$(call f)\n"),
    ("a million nested references", NESTING, || format!("$(info {})\n", nest("$(", "x", ")", 1_000_000))),
    ("a million nested calls", NESTING, || format!("X := {}\n", nest("$(strip ", "x", ")", 1_000_000))),
    ("a makefile that includes itself", INCLUDES, || "include Makefile\n".into()),
    ("the same through eval", INCLUDES, || "$(eval include Makefile)\n".into()),
    ("a value doubled by :=", SIZE, || doubled(64)),
    ("a value doubled by +=", SIZE, || format!("V := x\n{}", "V += $(V)\n".repeat(64))),
    ("variables that each double the next", SIZE, || each(64, "V# = $(V^)$(V^)\n") + "V64 = 12345678\n$(V0)\n"),
    ("a value squared by subst", SIZE, || doubled(20) + "$(subst x,$(V),$(V))\n"),
    ("a value squared by foreach", SIZE, || doubled(20) + "$(foreach x,$(V),$(V))\n"),
    ("a value squared by addprefix", SIZE, || doubled(20) + "$(addprefix $(V),$(V))\n"),
    ("endless output of a command", SIZE, || "V := $(shell yes 2>&-)\n".into()),
    ("an endless file in a value", SIZE, || "V := $(file </dev/zero)\n".into()),
    ("a makefile that is never up to date", "makefile restarts", || {
        "include made\nmade: force\n\t@touch -d @1$(MAKE_RESTARTS) $@\nforce:\n".into()
    }),
    ("a long chain of variables, in a recipe", DEPTH, || each(100_000, "V# = $(V^)\n") + "all: ; $(V0)\n"),
    ("plus: endless call", DEPTH, || "f = $(call f)\n$(call f)\n".into()),
    ("plus: a makefile that includes itself", INCLUDES, || "include Makefile\n".into()),
    ("plus: a value squared by join", SIZE, || doubled(20) + "$(join $(V),$(V),$(V))\n"),
    ("bsd: a long chain of variables", DEPTH, || each(100_000, "V# = ${V^}\n") + "X := ${V0}\n"),
    ("bsd: a million nested references", NESTING, || format!("X := {}\n", nest("${", "x", "}", 1_000_000))),
    ("bsd: a million nested modifiers", NESTING, || {
        format!("x = a\nX := {}\n", nest("${x:S/a/", "b", "/}", 1_000_000))
    }),
    ("bsd: a million nested parentheses", NESTING, || format!(".if {}\n.endif\n", nest("(", "1", ")", 1_000_000))),
    ("bsd: a makefile that includes itself", INCLUDES, || ".include \"Makefile\"\n".into()),
    ("bsd: a value doubled by :=", SIZE, || doubled(64)),
    ("bsd: a value squared by :S", SIZE, || doubled(20) + "X := ${V:S/x/${V}/}\n"),
    ("bsd: a value squared by :C", SIZE, || doubled(20) + "X := ${V:C/x/${V}/}\n"),
    ("bsd: endless output of a command", SIZE, || "V != yes 2>&-\n".into()),
];

fn chain(size: usize) -> String {
    format!("{OK}all: t0\n{}t{size}:\n", each(size, "t#: t^\n"))
}

fn diamonds(size: usize) -> String {
    format!("{OK}all: a0\n{}a{size} b{size}:\n", each(size, "a# b#: a^ b^\n"))
}

fn wide(size: usize) -> String {
    format!("{OK}LIST = {}\nall: $(LIST)\n$(LIST):\n", each(size, "t# "))
}

/// Each with its size. All print `ok`.
pub const BELOW: &[Below] = &[
    ("a chain of prerequisites", 1_000_000, chain),
    ("a chain, in parallel", 1_000_000, |size| format!("MAKEFLAGS += -j4\n{}t{size}: ; @sleep 0.1\n", chain(size))),
    ("a chain of intermediate files", 200_000, |size| format!(".SECONDARY:\n{}", chain(size))),
    ("a chain with variables of each target", 200_000, |size| {
        format!(
            "E = $(F)\nall: G =\n{}{}",
            chain(size),
            each(size, "t#: V# = x\nt#: private G = x\nt#: ; $(E)$(G:x=)\n")
        )
    }),
    ("a chain of commands with variables", 8_000, |size| chain(size) + &each(size, "t#: export V = #\nt#: ; @true\n")),
    ("layers of diamonds", 80, diamonds),
    ("layers of diamonds, in parallel", 80, |size| {
        format!("MAKEFLAGS += -j4\n{}a{size}: ; @sleep 0.1\n", diamonds(size))
    }),
    ("layers of intermediate diamonds", 80, |size| format!(".SECONDARY:\n{}", diamonds(size))),
    ("prerequisites on one line", 1_000_000, wide),
    ("prerequisites on a line each", 1_000_000, |size| format!("{OK}{}", each(size, "all: t#\nt#:\n"))),
    ("double-colon rules of one target", 100_000, |size| format!("{OK}all: t\n{}", each(size, "t:: ; $(V#)\n"))),
    ("pattern rules", 40_000, |size| format!("{OK}{}", each(size, "%.a#: %.b# ; :\n"))),
    ("variables of one target", 100_000, |size| format!("{OK}{}", each(size, "all: V# = x\n"))),
    ("pattern-specific variables", 100_000, |size| format!("{OK}{}", each(size, "%.a#: V = x\n%.b: V# = x\n"))),
    ("targets with a pattern-specific variable each", 200_000, |size| {
        format!("{OK}{}", each(size, "all: a.t#\n%.t#: V = x\na.t#: ; $(E)\n"))
    }),
    ("call recursion", 10_000, |size| {
        let steps = each(size, "next_# = ^\n");
        steps + "f = $(if $(next_$1),$(call f,$(next_$1)),$1)\n" + &check("$(call f,0)", size)
    }),
    ("a chain of variables", 20_000, |size| {
        each(size, "V# = $(V^)\n") + &format!("V{size} = x\n") + &check("$(V0)", "x")
    }),
    ("a chain of variables, in a recipe", 20_000, |size| {
        each(size, "V# = $(V^)\n") + &format!("V{size} = ok\nall: ; @echo $(V0)\n")
    }),
    ("bytes in a line", 100_000_000, |size| {
        format!("V = {}\n{}", "x ".repeat(size / 2), check("$(words $(V))", size / 2))
    }),
    ("bytes in a comment", 100_000_000, |size| format!("# {}\n{OK}", "x".repeat(size))),
    ("bytes with backslashes and accents", 20_000_000, |size| {
        format!("V := {}\n{OK}", "\\\\\\#\u{e9}".repeat(size / 6))
    }),
    ("references in a line", 5_000_000, |size| format!("V := {}\n{OK}", "$(x)".repeat(size))),
    ("continued lines", 5_000_000, |size| format!("V = {}\n{}", "x \\\n".repeat(size), check("$(words $(V))", size))),
    ("assignments", 1_000_000, |size| each(size, "V# := #\n") + OK),
    ("appends", 1_000_000, |size| "V += x\n".repeat(size) + &check("$(words $(V))", size)),
    ("evals", 400_000, |size| {
        format!("$(foreach t,{},$(eval $t: ; :))\n", each(size, "t# ")) + OK + ".DEFAULT_GOAL = all\n"
    }),
    ("nested conditionals", 1_000_000, |size| nest("ifndef X\n", OK, "endif\n", size)),
    ("else branches", 1_000_000, |size| format!("ifdef X\n{}else\n{OK}endif\n", "else ifdef X\n".repeat(size))),
    ("changes of the recipe prefix", 20_000, |size| ".RECIPEPREFIX = >\n.RECIPEPREFIX =\n".repeat(size / 2) + OK),
    ("indented lines after skipped rules", 20_000, |size| "ifdef X\nx:\nendif\n\tdefine V\nendef\n".repeat(size) + OK),
    ("includes of a missing file", 100_000, |size| each(size, "-include none#\n") + OK),
    ("words filtered by as many", 1_000_000, |size| {
        format!("V := {}\n{}", each(size, "w# "), check("$(words $(filter $(V),$(sort $(V))))", size))
    }),
    ("plus: prerequisites on one line", 200_000, wide),
    ("plus: continued lines", 5_000_000, |size| format!("V = {}\n{OK}", "x # y \\\n".repeat(size))),
    ("bsd: a chain of prerequisites", 1_000_000, chain),
    ("bsd: layers of diamonds", 80, diamonds),
    ("bsd: prerequisites on one line", 1_000_000, wide),
    ("bsd: appends", 1_000_000, |size| "V += x\n".repeat(size) + OK),
    ("bsd: bytes in a line", 100_000_000, |size| format!("V := {}\n{OK}", "x ".repeat(size / 2))),
    ("bsd: nested conditionals", 100_000, |size| nest(".if 1\n", OK, ".endif\n", size)),
    ("bsd: rounds of a loop", 400_000, |size| format!(".for t in {}\nV += $t\n.endfor\n{OK}", each(size, "t# "))),
];
