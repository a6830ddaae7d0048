//! Headless Neovim, set up with the text of the documentation, must get diagnostics, a hover and a definition.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::makes;

const DOCUMENTATION: &str = include_str!("../../../docs/editors.md");
const SCRIPT: &str = r#"
vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end)
local function ask(method)
  local at = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 1, character = 8 } }
  return select(2, next(vim.lsp.buf_request_sync(0, method, at, 20000))).result
end
io.write("diagnostic: ", vim.diagnostic.get(0)[1].message, "\n")
io.write("hover: ", ask("textDocument/hover").contents.value, "\n")
io.write("definition: ", ask("textDocument/definition")[1].uri, "\n")
"#;

pub fn check(server: &Path) -> Result<()> {
    let set_up = DOCUMENTATION.split("```lua\n").nth(1).and_then(|rest| rest.split("```").next());
    let folder = tempfile::tempdir()?;
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text);
    write("init.lua", set_up.context("the documentation has no set-up for Neovim")?)?;
    write("check.lua", SCRIPT)?;
    write("Makefile", "include flags.mk\nALL = $(FLAGS)\nout.txt:\n    echo spaces\n")?;
    write("flags.mk", "FLAGS = -O$(words a b)\n")?;
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = server.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&inherited));
    let mut command = makes::isolated("nvim");
    command.args([
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "Makefile",
        "-c",
        "luafile check.lua",
        "-c",
        "qa!",
    ]);
    command.current_dir(&folder).env("PATH", std::env::join_paths(path)?).env("HOME", folder.path());
    let output = makes::output_of(command)?;
    for expected in ["diagnostic: missing separator", "-O2", "/flags.mk\n"] {
        ensure!(output.contains(expected), "Neovim did not get {expected:?}:\n{output}");
    }
    println!("Neovim got diagnostics, a hover and a definition.");
    Ok(())
}
