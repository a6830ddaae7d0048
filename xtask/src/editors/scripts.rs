//! What a user of each terminal editor types in `test-fixtures/editors`, and must then see.

pub struct Script {
    pub name: &'static str,
    pub command: &'static [&'static str],
    /// Where the documented set-up goes, below the home folder.
    pub set_up_file: &'static str,
    pub set_up_language: &'static str,
    pub steps: &'static [Step],
}

pub struct Step {
    pub what: &'static str,
    /// As tmux names them. Pressing them twice must do no harm.
    pub keys: &'static [&'static str],
    pub shows: &'static str,
}

// None of these is in the text of the Makefile.
const DIAGNOSTIC: &str = "is an action";
const VALUE: &str = "-Wall -O2";
const DEFINITION: &str = "LEVEL = 2";
const EXPLANATION: &str = "'check' is out of date";
const OUTPUT: &str = "hello from a lens";

pub const NEOVIM: Script = Script {
    name: "Neovim",
    command: &["nvim", "Makefile"],
    set_up_file: ".config/nvim/init.lua",
    set_up_language: "lua",
    steps: &[
        Step { what: "a diagnostic", keys: &["Escape", "14G0", "C-w", "d"], shows: DIAGNOSTIC },
        Step { what: "a hover", keys: &["Escape", "8G0fF", "K"], shows: VALUE },
        Step { what: "a definition", keys: &["Escape", ":b Makefile", "Enter", "8G0fF", "C-]"], shows: DEFINITION },
        Step {
            what: "one server for the project",
            keys: &[":lua c = vim.lsp.get_clients() print(#c, 'in', vim.fs.basename(c[1].root_dir))", "Enter"],
            shows: "1 in greet",
        },
        Step { what: "the lenses", keys: &[":b Makefile", "Enter", "11G0"], shows: "Explain" },
        Step { what: "an explanation", keys: &["Escape", "grx", "2", "Enter"], shows: EXPLANATION },
        Step { what: "a run", keys: &["Escape", ":b Makefile", "Enter", "11G0", "grx", "1", "Enter"], shows: OUTPUT },
    ],
};

pub const HELIX: Script = Script {
    name: "Helix",
    command: &["hx", "Makefile"],
    set_up_file: ".config/helix/languages.toml",
    set_up_language: "toml",
    steps: &[
        Step { what: "a diagnostic", keys: &["Escape", "14gg"], shows: DIAGNOSTIC },
        Step { what: "a hover", keys: &["Escape", "8ggfF", "Space", "k"], shows: VALUE },
        Step { what: "a definition", keys: &["Escape", ":o Makefile", "Enter", "8ggfF", "gd"], shows: DEFINITION },
        Step {
            what: "the lenses as code actions",
            keys: &["Escape", ":o Makefile", "Enter", "11gg", "Space", "a"],
            shows: "Explain check",
        },
        Step { what: "a run", keys: &["Enter"], shows: OUTPUT },
    ],
};

pub const EMACS: Script = Script {
    name: "Emacs",
    command: &["emacs", "-nw", "--no-splash", "Makefile"],
    set_up_file: ".emacs",
    set_up_language: "elisp",
    steps: &[
        Step { what: "a diagnostic", keys: &["M-x", "flymake-goto-next-error", "Enter"], shows: DIAGNOSTIC },
        Step {
            what: "a hover",
            keys: &["M-<", "C-s", "CFL", "Enter", "M-x", "eldoc-doc-buffer", "Enter"],
            shows: VALUE,
        },
        Step { what: "a definition", keys: &["M-."], shows: DEFINITION },
        Step {
            what: "that it watches the makefiles",
            keys: &["M-:", "(list 'watches (hash-table-count (eglot--file-watches (eglot-current-server))))", "Enter"],
            shows: "(watches 1)",
        },
    ],
};
