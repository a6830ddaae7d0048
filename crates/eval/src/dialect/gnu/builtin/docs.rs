//! What the editor says about make's own names, as pairs of a name and its Markdown.

/// Named without `$` or parentheses.
pub const AUTOMATIC_VARIABLES: &[(&str, &str)] = &[
    (
        "@",
        "The target being made. For an archive member it is the archive; of several targets, the one that made the recipe run.",
    ),
    ("%", "The member, when the target has the form `archive(member)`. Otherwise empty."),
    ("<", "The first prerequisite. Under an implicit rule it is the first that the rule supplied."),
    ("?", "The prerequisites that are newer than the target, or all of them if it does not exist."),
    ("^", "The prerequisites, each once, without the order-only ones."),
    ("+", "The prerequisites in order and with their repeats, without the order-only ones."),
    ("|", "The order-only prerequisites."),
    (
        "*",
        "The stem: what `%` matched in a pattern rule. In an explicit rule, the target without its suffix if `.SUFFIXES` lists that.",
    ),
    ("@D", "The folder of the target, with no final slash, or `.` if it names none."),
    ("@F", "The last path component of the target."),
    ("%D", "The folder of the archive member, with no final slash, or `.` if it names none."),
    ("%F", "The last path component of the archive member."),
    ("<D", "The folder of the first prerequisite, with no final slash, or `.` if it names none."),
    ("<F", "The last path component of the first prerequisite."),
    (
        "?D",
        "The folder of each prerequisite that is newer than the target, with no final slash, or `.` if it names none.",
    ),
    ("?F", "The last path component of each prerequisite that is newer than the target."),
    ("^D", "The folder of each distinct prerequisite, with no final slash, or `.` if it names none."),
    ("^F", "The last path component of each distinct prerequisite."),
    ("+D", "The folder of each prerequisite, repeats included, with no final slash, or `.` if it names none."),
    ("+F", "The last path component of each prerequisite, repeats included."),
    ("*D", "The folder of the stem, with no final slash, or `.` if it names none."),
    ("*F", "The last path component of the stem."),
];

/// The variables that make sets, or that steer it.
pub const SPECIAL_VARIABLES: &[(&str, &str)] = &[
    (
        ".DEFAULT_GOAL",
        "The goal when the command line names none. Set it to choose one, or empty it to let the next rule choose.",
    ),
    (
        ".EXTRA_PREREQS",
        "Prerequisites added to every target, or to one if set for that target. Automatic variables leave them out.",
    ),
    (".FEATURES", "The optional features that this make has, one word each."),
    (".INCLUDE_DIRS", "The folders in which `include` looks, in order."),
    (".LIBPATTERNS", "The file names that a prerequisite `-lNAME` may stand for, with `%` for NAME."),
    (".LOADED", "The objects that `load` has loaded so far."),
    (".RECIPEPREFIX", "Its first character starts a recipe line from here on. When it is empty, a tab does."),
    (".SHELLFLAGS", "The options that the shell gets before each command: `-c`, or `-ec` under `.POSIX`."),
    (".SHELLSTATUS", "The exit status of the latest `$(shell)` or `!=`."),
    (".VARIABLES", "The names of all global variables defined so far."),
    ("CURDIR", "The absolute path of the working folder, after any `-C`. Setting it does not move make."),
    (
        "GNUMAKEFLAGS",
        "Options read just before `MAKEFLAGS`, and then moved there. It is the place for those that other makes would refuse.",
    ),
    ("GPATH", "Folders in which an outdated target found by directory search is remade where it lies."),
    (
        "MAKE",
        "The command that runs this make. A recipe line that names it runs even under `-n`, `-q` and `-t`, and shares the job slots.",
    ),
    ("MAKECMDGOALS", "The goals named on the command line."),
    (
        "MAKEFILES",
        "Makefiles to read before all others, taken from the environment. They may be missing and never supply the default goal.",
    ),
    ("MAKEFILE_LIST", "The makefiles opened so far, in order. Before any `include`, its last word is the current one."),
    (
        "MAKEFLAGS",
        "The options and command-line variables that sub-makes inherit. Options added to it also take effect at once.",
    ),
    ("MAKELEVEL", "How many makes are above this one: 0 at the top."),
    ("MAKEOVERRIDES", "The command-line variables in `MAKEFLAGS`. Empty it to stop passing them on that way."),
    ("MAKE_COMMAND", "The name by which this make was started, and the default value of `MAKE`."),
    ("MAKE_HOST", "The platform that this make was built for."),
    (
        "MAKE_RESTARTS",
        "How many times the makefiles were read anew after being remade. Undefined on the first reading.",
    ),
    ("MAKE_TERMERR", "The name of the terminal, if standard error is one."),
    ("MAKE_TERMOUT", "The name of the terminal, if standard output is one."),
    ("MAKE_TMPDIR", "The folder for make's own temporary files, taken from the environment in preference to `TMPDIR`."),
    ("MAKE_VERSION", "The version of GNU make that this make behaves as."),
    (
        "MFLAGS",
        "The options of `MAKEFLAGS` with a leading dash and no variables, for old makefiles that pass them on by hand.",
    ),
    ("SHELL", "The program that runs recipes and `$(shell)`. It is never taken from the environment."),
    ("SUFFIXES", "The suffixes that make started with. Rules for `.SUFFIXES` do not change it."),
    ("VPATH", "Folders, between colons or blanks, in which to look for files that are not in the working folder."),
];

/// The keywords that can start a line.
pub const DIRECTIVES: &[(&str, &str)] = &[
    ("-include", "Like `include`, but silent about files that are missing and cannot be made."),
    ("-load", "Like `load`, but goes on if an object cannot be loaded."),
    (
        "define",
        "Assigns the lines up to `endef` to a variable. An operator after the name chooses the kind of assignment.",
    ),
    (
        "else",
        "Starts the branch taken when the conditions before it failed. Another condition may follow on the same line.",
    ),
    ("endef", "Ends a `define`."),
    ("endif", "Ends a conditional."),
    (
        "export",
        "Puts the named variables into the environment of commands. Alone, it does so for all but make's defaults.",
    ),
    ("ifdef", "Takes the branch if the variable has a value that is not empty, before expansion."),
    ("ifeq", "Takes the branch if the two arguments expand to the same text."),
    ("ifndef", "Takes the branch if the variable is undefined, or empty before expansion."),
    ("ifneq", "Takes the branch if the two arguments expand to different texts."),
    (
        "include",
        "Reads other makefiles at this point. One that is missing or outdated is remade if a rule can, and reading starts again.",
    ),
    ("load", "Loads shared objects and calls their setup functions, which may add functions to make."),
    (
        "override",
        "Makes an assignment beat the command line. Only another `override` can change the variable afterwards.",
    ),
    (
        "private",
        "Keeps prerequisites from inheriting a target's variable. On a global variable, it hides it from every recipe.",
    ),
    ("sinclude", "Another name for `-include`."),
    ("undefine", "Removes a variable, as if it had never been set."),
    ("unexport", "Keeps the named variables out of the environment of commands. Alone, it undoes a bare `export`."),
    (
        "vpath",
        "Gives the folders to search for files that match a pattern. Without folders it forgets that pattern, and alone all patterns.",
    ),
];
