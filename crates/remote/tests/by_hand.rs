//! The checks of `--cache=URL` are in `test-fixtures/checks/cache`. This test also has cargo build the program for them.

#[test]
fn it_says_what_it_is_for() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_memake-remote")).arg("--help").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("make starts this program"));
}
