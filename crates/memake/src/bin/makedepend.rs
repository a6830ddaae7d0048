//! `makedepend`: writes the headers that C sources need into a makefile.

fn main() -> std::process::ExitCode {
    makedepend::cli::main()
}
