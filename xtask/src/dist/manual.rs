//! The manual pages. Their options come from each program's own help, so the two cannot disagree.

use std::os::unix::process::CommandExt;
use std::path::Path;

use anyhow::Result;

use crate::makes::{isolated, output_of};

pub struct Page {
    pub name: &'static str,
    program: &'static str,
    help: &'static str,
    summary: &'static str,
    /// In roff.
    description: &'static str,
}

pub const PAGES: &[Page] = &[
    Page {
        name: "memake",
        program: "make",
        help: "--help",
        summary: "bring files up to date, as GNU make does",
        description: include_str!("memake.roff"),
    },
    Page {
        name: "bsdmake",
        program: "make",
        help: "--help",
        summary: "memake in the dialect of OpenBSD's make",
        description: "This is\n.BR memake (1)\nwith\n.BR \\-\\-dialect=bsd .\nIt has OpenBSD's language and options.\n",
    },
    Page {
        name: "make+",
        program: "make",
        help: "--help",
        summary: "memake in the dialect of Make+",
        description: "This is\n.BR memake (1)\nwith\n.BR \\-\\-dialect=plus .\nIt has the language and options of Make+.\n",
    },
    Page {
        name: "make-lsp",
        program: "make-lsp",
        help: "--help",
        summary: "a language server for makefiles",
        description: "An editor starts it, and speaks the Language Server Protocol on its standard input and output.\n",
    },
    Page {
        name: "memake-makedepend",
        program: "makedepend",
        help: "-h",
        summary: "write the headers that C and C++ sources include into a makefile",
        description: "It follows includes as a preprocessor would, and replaces the lines below the makefile's delimiter.\n",
    },
];

/// `\&` keeps a line that starts with a dot from being a request.
fn verbatim(text: &str) -> String {
    let lines = text.lines().map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-")));
    format!(".nf\n{}.fi\n", lines.collect::<String>())
}

impl Page {
    pub fn render(&self, programs: &Path) -> Result<String> {
        let Page { name, summary, description, .. } = self;
        let mut command = isolated(programs.join(self.program));
        command.arg0(name).arg(self.help);
        // The page may be for another machine than the program that is asked.
        let help = output_of(command)?;
        let help: String = help.split_inclusive('\n').filter(|line| !line.starts_with("Built for ")).collect();
        let (title, version, help) = (name.to_uppercase(), super::VERSION, verbatim(&help));
        Ok(format!(
            ".TH {title} 1 \"\" \"memake {version}\"\n.SH NAME\n{name} \\- {summary}\n.SH DESCRIPTION\n{description}\
             .SH OPTIONS\n{help}.SH SEE ALSO\nThe full manual is in\n.IR share/doc/memake .\n"
        ))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn help_text_is_never_a_request() {
        assert_eq!(super::verbatim(".PHONY a\\b\n-j"), ".nf\n\\&.PHONY a\\eb\n\\&\\-j\n.fi\n");
    }
}
