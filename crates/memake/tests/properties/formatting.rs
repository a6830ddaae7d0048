//! Formatting is idempotent, and changes neither the data base nor the dry run.

use std::path::Path;
use std::process::Command;

use eval::Dialect;
use fastrand::Rng;

/// Each `_` stands for any blanks, or none.
const LINES: &[&str] = &[
    "_A_=_x_",
    "_B_:=_$(A)_# note_",
    "LONGER_+=_y_\\\n_z_",
    "A_?=_",
    "export C_=_c\\_",
    "$(A)N_=_$_",
    "é_=_\\#_",
    "all_:_a b_",
    "all_:_$(B)_## text_",
    "a b_::_;_echo $(A)._",
    "c_:_A_=_own_",
    "%.o_:_%.c_|_c_",
    "all:\n\techo [$(A)$(B)$(LONGER)]_",
    "c:\n_\n\n_\n\n\tA=1_",
    "c:\n_A=1_",
    "ifdef A_\n_D_=_1_\nelse_\n\tD_=_2_\nendif_",
    "define M_\nE=1_\n\n\n\nendef_",
    ".if 1_\nD_=_1\n.endif_",
    "_# comment_",
    "# continued_\\_",
    "_",
    "\n\n\n",
];

pub fn untidy_makefile(random: &mut Rng) -> Vec<u8> {
    let lines: Vec<&str> = (0..random.usize(1..9)).map(|_| LINES[random.usize(..LINES.len())]).collect();
    let end = if random.bool() { "\n" } else { "" };
    let blanks = |part: &str| part.to_owned() + ["", "", " ", " ", "   ", "\t"][random.usize(..6)];
    let text = lines.join("\n").split('_').map(blanks).collect::<String>() + end;
    let start = if random.u8(..9) == 0 { "\u{feff}" } else { "" };
    (start.to_owned() + &text.replace('\n', if random.u8(..4) == 0 { "\r\n" } else { "\n" })).into()
}

/// The formatted text, if that is another.
pub fn is_idempotent(dialect: &Dialect, text: &[u8]) -> Option<Vec<u8>> {
    let format = |text: &[u8]| analysis::format::formatted(dialect, b"Makefile", text);
    let once = format(text);
    assert_ne!(once, Err(analysis::format::Obstacle::Unproven), "{}", text.escape_ascii());
    let once = once.ok()?;
    let show = |text: Vec<u8>| text.escape_ascii().to_string();
    assert_eq!(format(&once).map(show), Ok(show(once.clone())), "{}", text.escape_ascii());
    (once != text).then_some(once)
}

/// What `make -pn` prints, without the numbers of lines and the time.
fn dry_run(dialect: &Dialect, folder: &Path, text: &[u8]) -> String {
    std::fs::write(folder.join("Makefile"), text).unwrap();
    let mut make = Command::new(env!("CARGO_BIN_EXE_make"));
    make.args(["-pnr", "-k", "all", "c"]).current_dir(folder).env_clear().env("MAKE_DIALECT", dialect.name);
    let output = make.output().unwrap();
    let printed = [output.stdout, output.stderr].concat();
    let is_timeless = |line: &&str| !line.contains("data base") && !line.contains("Last modified");
    let without_place = |line: &str| match line.contains("Makefile") {
        true => line.replace(|character: char| character.is_ascii_digit(), "") + "\n",
        false => line.to_owned() + "\n",
    };
    let lines: String = String::from_utf8_lossy(&printed).lines().filter(is_timeless).map(without_place).collect();
    format!("{lines}{}", output.status)
}

pub fn keeps_meaning(dialect: &Dialect, old: &[u8], new: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let [before, after] = [old, new].map(|text| dry_run(dialect, folder.path(), text));
    assert_eq!(before, after, "{}", old.escape_ascii());
}
