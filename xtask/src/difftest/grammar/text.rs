//! The grammar of text: words, references and every function.

use super::{Generator, Table, VARIABLES};

const DEEPEST: usize = 3;

#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    ("word", &[
        "4×a", "3×b", "2×ab", "3×x.c", "2×y.c", "2×x.o", "d/x.c", "d/e/y.o", "d/", ".x", "a.b.c", "d.e/f", "./a", "1",
        "a=b", "%", "a%b", "$$", "«odd-word»",
    ]),
    ("odd-word", &["\\%", "a\\b", "(a)", "$()", "a:b", "é", "*", "d//a", "d/../a", "${}", "a,b", "$$(A)"]),
    ("words", &["3×«word»", "4×«word» «word»", "3×«word» «word» «word»", "«word»  «word»\t«word» «word» ", " «word»"]),
    ("pattern", &["4×%.c", "2×%.o", "2×%", "2×a%", "d/%", "%b", "a", "x.c", "%.%", "\\%", "a\\%%", "a\\\\%", ""]),
    ("number", &["30×1", "30×2", "15×3", "8×7", "4× 2 ", "4×02", "0", "«bad-number»"]),
    ("bad-number", &["-1", "x", "", "99999999999999999999"]),
    ("integer", &["5×«number»", "-3", "0", "+1", "-0", "$(words «text»)"]),
    ("glob", &["3×*.c", "s?.c", "s[12].*", "*/*", "s1.c none s1.c", "*", "*/", "./s*", "v/*.c", "[!s]*.c", "*.o"]),
    ("maybe-empty", &["3×«text»", "2×", " ", "$(none)"]),
    ("plain-text", &["3×«words»", "2×«reference»", "«word» «reference»", "«word»«reference»"]),
    ("rich-text", &[
        "3×«plain-text»", "6×«function»", "«word» «function»", "«function»«word»", "«function» «function»",
    ]),
    ("reference", &[
        "10×$(«visible»)", "2×${«visible»}", "$«visible»", "2×$(«visible»:.c=.o)", "$(«visible»:«pattern»=«pattern»)",
        "$(«visible»:=.x)", "$(«visible»$(none))", "$($(firstword «visible» a))", "$(«visible»_«word»)", "4×«local»",
        "$(«built-in-variable»)",
    ]),
    ("built-in-variable", &[
        "MAKELEVEL", "MAKECMDGOALS", "MAKEFILE_LIST", "MAKEFLAGS", "MFLAGS", ".DEFAULT_GOAL", "MAKE_RESTARTS", "CC",
        "CPP", "COMPILE.c", "SHELL", ".SHELLFLAGS", ".SHELLSTATUS", "SUFFIXES", "MAKEOVERRIDES", ".LIBPATTERNS",
        "VPATH",
    ]),
    ("any-variable", &["4×«variable»", "«built-in-variable»", "none", "@", "<D", "1", "v", "F"]),
    ("function", &[
        "2×$(subst «word»,«maybe-empty»,«text»)", "$(subst ,«word»,«text»)", "${strip «reference»}",
        "3×$(patsubst «pattern»,«pattern»,«text»)", "2×$(strip «text» )", "2×$(findstring «word»,«text»)",
        "2×$(filter «pattern» «pattern»,«text»)", "2×$(filter-out «pattern» «word»,«text»)", "2×$(sort «text» «words»)",
        "2×$(word «number»,«text»)", "2×$(wordlist «number»,«number»,«text»)", "$(words «text»)", "$(firstword «text»)",
        "$(lastword «text»)", "$(dir «text»)", "$(notdir «text»)", "$(suffix «text»)", "$(basename «text»)",
        "$(addsuffix «text»,«text»)", "$(addprefix «text»,«text»)", "2×$(join «text»,«text»)", "2×$(wildcard «glob»)",
        "$(subst $(CURDIR),.,$(abspath «words»))", "$(subst $(CURDIR),.,$(realpath s1.c ./s2.c none))",
        "2×$(if «maybe-empty»,«text»,«text»)", "$(if «maybe-empty»,«text»)",
        "2×$(or «maybe-empty»,«maybe-empty»,«text»)", "2×$(and «maybe-empty»,«maybe-empty»)",
        "$(intcmp «integer»,«integer»«intcmp-branches»)", "3×$(foreach v,«text»,«with v»)",
        "2×$(let v w,«text»,«with v w»)", "$(let v,«text»,«with v»)", "4×«call»",
        "$(call «called-function»,«pattern»,«text»)", "$(value «variable»)", "2×$(origin «any-variable»)",
        "2×$(flavor «any-variable»)", "4×«effect»",
    ]),
    ("intcmp-branches", &["", ",«text»", ",«word»,«text»", "2×,«word»,«word»,«text»"]),
    ("called-function", &["filter", "addprefix", "if", "findstring", "join", "strip"]),
    ("macro-call", &[
        "2×$(call F,«text»)", "3×$(call F,«text»,«text»)", "$(call G,«text»,«word»,«word»)", "$(call  F ,«word»)",
        "$(call «visible»,«word»)", "$(call H,«words»)",
    ]),
    ("effect", &[
        "8×$(info «text»)", "5×$(warning «text»)", "4×$(shell «shell-command»)", "4×$(eval E := «word»)",
        "3×$(eval E += «word»)", "3×$(file >log,«text»)", "3×$(file >>log,«text»)", "$(file >log)", "3×$(file <log)",
        "$(file <s1.c)", "$(file > log more,«word»)", "«30% fault»",
    ]),
    ("shell-command", &[
        "3×echo '«words»'", "printf 'a\\n\\nb\\r\\n\\n'", "echo a; exit 3", "echo $$E", "echo a >>log", "echo a >&2",
        "no-such-program", "true", "cat s1.c none 2>/dev/null", "E=1 sh -c 'echo $$E $$PWD; kill $$$$'",
        "E=1 no-such-program",
    ]),
    ("fault", &["3×$(error «text»)", "$(subst a,b)", "$(file log)", "$(foreach v)", "$(intcmp a,1)", "$(word 0,a)"]),
];

impl Generator {
    pub(super) fn produce_text(&mut self, name: &str, argument: &str) -> Option<String> {
        Some(match name {
            "text" if self.depth >= DEEPEST => self.produce("plain-text"),
            "text" => self.nested("rich-text"),
            "variable" => self.pick(&VARIABLES).into(),
            "visible" if self.first_visible == VARIABLES.len() => "none".into(),
            "visible" => self.pick(&VARIABLES[self.first_visible..]).into(),
            "local" if self.locals.is_empty() => self.fill("$(«visible»)"),
            "local" => format!("$({})", self.pick(&self.locals.clone())),
            // The bodies of macros see no variable, and so call no macro either.
            "call" if self.first_visible == VARIABLES.len() => self.produce("word"),
            "call" => self.produce("macro-call"),
            "with" => self.with_locals(argument),
            _ => return None,
        })
    }

    /// Text that uses the given local variables.
    fn with_locals(&mut self, names: &str) -> String {
        let outer = self.locals.len();
        self.locals
            .extend(["v", "w", "0", "1", "2", "@", "<", "^", "*"].into_iter().filter(|name| names.contains(name)));
        let template = self.pick(&["«local»«text»", "«text» «local»", "«text»"]);
        let text = self.fill(template);
        self.locals.truncate(outer);
        text
    }
}
