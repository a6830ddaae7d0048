//! The `make` binary.

fn main() {
    std::process::exit(memake::make());
}
