//! Plays a script in an editor that runs in a tmux of its own.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};

use super::scripts::{Script, Step};
use crate::makes::{isolated, locate, output_of};

const DOCUMENTATION: &str = include_str!("../../../docs/editors.md");
const PATIENCE: Duration = Duration::from_secs(60);
/// Keys that follow Escape at once are taken for keys with Alt.
const BETWEEN_KEYS: Duration = Duration::from_millis(300);
const BETWEEN_TRIES: Duration = Duration::from_secs(3);

struct Terminal {
    socket: PathBuf,
}

impl Terminal {
    fn tmux(&self, arguments: &[&str]) -> Command {
        let mut command = isolated("tmux");
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(&self.socket).args(arguments).env("LC_ALL", "C.UTF-8");
        command
    }

    fn screen(&self) -> Result<String> {
        output_of(self.tmux(&["capture-pane", "-p"]))
    }

    fn press(&self, keys: &[&str]) -> Result<()> {
        for key in keys {
            output_of(self.tmux(&["send-keys", key]))?;
            thread::sleep(BETWEEN_KEYS);
        }
        Ok(())
    }

    fn shows_within(&self, text: &str, limit: Duration) -> Result<bool> {
        let start = Instant::now();
        while !self.screen()?.contains(text) {
            if start.elapsed() > limit {
                return Ok(false);
            }
            thread::sleep(BETWEEN_KEYS / 3);
        }
        Ok(true)
    }

    /// Keys that come before the server is ready do nothing, so they are pressed again.
    fn take(&self, step: &Step) -> Result<()> {
        let start = Instant::now();
        loop {
            self.press(step.keys)?;
            if self.shows_within(step.shows, BETWEEN_TRIES)? {
                return Ok(());
            }
            ensure!(start.elapsed() < PATIENCE, "{:?} is not on the screen:\n{}", step.shows, self.screen()?);
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // This fails only if the editor has ended already.
        let _ = output_of(self.tmux(&["kill-server"]));
    }
}

/// The first block of the documentation in this language.
fn documented(language: &str) -> Result<&'static str> {
    let block = DOCUMENTATION.split(&format!("```{language}\n")).nth(1).and_then(|rest| rest.split("```").next());
    block.with_context(|| format!("the documentation has no set-up in {language}"))
}

/// The editor gets `home` as its home, with nothing in it but the documented set-up.
pub fn play(script: &Script, binaries: &Path, home: &Path, project: &Path) -> Result<()> {
    let set_up = home.join(script.set_up_file);
    fs::create_dir_all(set_up.parent().unwrap_or(home))?;
    fs::write(set_up, documented(script.set_up_language)?)?;

    let terminal = Terminal { socket: home.join("tmux") };
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([binaries.to_owned()].into_iter().chain(env::split_paths(&inherited)))?;
    let mut start = terminal.tmux(&["new-session", "-d", "-x", "140", "-y", "45"]);
    start.arg(locate(Path::new(script.command[0]))?).args(&script.command[1..]);
    start.current_dir(project).env("HOME", home).env("PATH", path);
    for name in ["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"] {
        start.env_remove(name);
    }
    output_of(start)?;
    ensure!(terminal.shows_within("include mk/flags.mk", PATIENCE)?, "no makefile is shown:\n{}", terminal.screen()?);
    for step in script.steps {
        terminal.take(step).with_context(|| format!("{} does not show {}", script.name, step.what))?;
        println!("{} shows {}.", script.name, step.what);
    }
    Ok(())
}
