"""Types into an interactive shell on a terminal, and checks what its completion for memake does.

Usage: terminal.py bash|zsh|fish, in an empty folder.
"""

import os
import pty
import select
import shutil
import sys
import termios
import time
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[2] / "xtask/src/dist"
PATIENCE_SECONDS = 30

MAKEFILE = """\
$(shell touch ran)
$(file >ran)
NOW != touch ran
PORT ?= 80 ## Where to listen
$(error TOKEN is not set)
build: ## Compile it: all of it
bundle: ## Pack it
docker\\:up: ## Start the containers
docker\\:down:
my\\ target:
odd`>ran`:
"""

# What is typed, and the arguments that the program then gets.
LINES: list[tuple[str, list[str]]] = [
    ("bui\t", ["build"]),
    ("PO\t8080", ["PORT=8080"]),
    ("PORT= bui\t", ["PORT=", "build"]),
    ("doc\tu\t", ["docker:up"]),
    ("docker:d\t", ["docker:down"]),
    ("docker\\:u\t", ["docker:up"]),
    ("docker:up bun\t", ["docker:up", "bundle"]),
    ("my\t", ["my target"]),
    ("'my t\t", ["my target"]),
    ("od\t", ["odd`>ran`"]),
    ("-C a\\ b -f other.mk bel\t", ["-C", "a b", "-f", "other.mk", "below"]),
    ("--directory=a\\ b --file=other.mk bel\t", ["--directory=a b", "--file=other.mk", "below"]),
    ("--dry\t", ["--dry-run"]),
    ("--lint=sa\t", ["--lint=sarif"]),
    ("--dialect=b\t", ["--dialect=bsd"]),
    ("--format Makef\t", ["--format", "Makefile"]),
]

# It answers the completion as memake does, and otherwise writes down its arguments.
PROGRAM = """\
#!/bin/sh
case "$*" in *--list=* | *--help) exec make "$@" ;; esac
printf '%s\\n' "$@" > "$HOME/part" && mv "$HOME/part" "$HOME/arguments"
echo finished
"""


class Shell:
    def __init__(self, command: list[str]) -> None:
        self.screen = b""
        pid, self.terminal = pty.fork()
        if pid == 0:
            termios.tcsetwinsize(0, (40, 200))
            os.execvp(command[0], command)
        self.wait_for("ready>")

    def type(self, keys: str) -> None:
        self.screen = b""
        os.write(self.terminal, keys.encode())

    def wait_for(self, text: str) -> None:
        """Reads until the text has been shown since the last keys."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while text.encode() not in self.screen:
            assert time.monotonic() < deadline, f"no {text!r} in {self.screen!r}"
            if select.select([self.terminal], [], [], 1)[0]:
                self.screen += os.read(self.terminal, 65536)

    def run(self, keys: str) -> None:
        self.type(keys + "\n")
        self.wait_for("finished")
        self.screen = self.screen.split(b"finished", 1)[1]
        self.wait_for("ready>")


def set_up(name: str, home: Path) -> list[str]:
    """Installs the completion, and gives the command that starts the shell."""
    script = SCRIPTS / f"completion.{name}"
    if name == "bash":
        (home / "bashrc").write_text(f"PS1='ready>'\n. '{script}'\n")
        return ["bash", "--rcfile", str(home / "bashrc")]
    if name == "zsh":
        shutil.copy(script, home / "_memake")
        (home / ".zshrc").write_text("PS1='ready>'\nfpath+=(~)\nautoload compinit\ncompinit -u\n")
        return ["zsh", "--no-globalrcs"]
    (home / "memake.fish").write_text(script.read_text().replace("PROGRAM", "memake"))
    # Without this folder, fish would start to read all manual pages.
    (home / ".local/share/fish/generated_completions").mkdir(parents=True)
    return ["fish", "--private", "-C", "function fish_prompt; echo 'ready>'; end; source ~/memake.fish"]


def main(name: str) -> None:
    home = Path.home()
    Path("Makefile").write_text(MAKEFILE)
    Path("a b").mkdir()
    Path("a b/other.mk").write_text("below:\n")
    (home / "memake").write_text(PROGRAM)
    (home / "memake").chmod(0o755)
    os.environ.update(PATH=f"{home}:{os.environ['PATH']}", TERM="xterm")
    shell = Shell(set_up(name, home))
    for keys, expected in LINES:
        shell.run(f"memake {keys}")
        arguments = (home / "arguments").read_text().splitlines()
        assert arguments == expected, f"{keys!r} gave {arguments}"
    if name != "bash":
        shell.type("memake \t")
        for description in ["Compile it: all of it", "Start the containers", "Where to listen"]:
            shell.wait_for(description)
    assert not Path("ran").exists()


main(sys.argv[1])
