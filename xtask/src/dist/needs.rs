//! What the programs need of the system that runs them, as their own files say.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use object::read::elf::{Dyn, ElfFile64};
use object::read::macho::MachOFile64;
use object::{Endianness, FileKind};

use super::tree::{BINARIES, read};

#[derive(Default)]
pub struct Needs {
    /// The shared libraries of ELF programs. Static ones have none.
    pub libraries: BTreeSet<String>,
    /// The oldest versions that will do.
    pub glibc: Option<(u32, u32)>,
    pub macos: Option<(u32, u32)>,
}

fn glibc_version(name: &[u8]) -> Option<(u32, u32)> {
    let mut numbers = str::from_utf8(name).ok()?.strip_prefix("GLIBC_")?.split('.').map(|number| number.parse().ok());
    numbers.next()?.zip(numbers.next()?)
}

impl Needs {
    pub fn of(binaries: &Path) -> Result<Needs> {
        let mut needs = Needs::default();
        for name in BINARIES {
            needs.add(&read(binaries.join(name))?).with_context(|| format!("cannot tell what {name} needs"))?;
        }
        Ok(needs)
    }

    fn add(&mut self, program: &[u8]) -> Result<()> {
        if FileKind::parse(program)? == FileKind::MachO64 {
            let file = MachOFile64::<Endianness>::parse(program)?;
            // Programs for versions before 10.14 say it in another way.
            let version = file.build_version()?.map_or(0, |command| command.minos.get(file.endian()));
            self.macos = self.macos.max(Some((version >> 16, version >> 8 & 0xff).max((10, 15))));
            return Ok(());
        }
        let file = ElfFile64::<Endianness>::parse(program)?;
        let (sections, endian) = (file.elf_section_table(), file.endian());
        if let Some((entries, names)) = sections.dynamic(endian, program)? {
            let names = sections.strings(endian, program, names)?;
            for entry in entries.iter().filter(|entry| entry.tag(endian) == object::elf::DT_NEEDED) {
                self.libraries.insert(String::from_utf8_lossy(entry.string(endian, names)?).into_owned());
            }
        }
        if let Some((libraries, names)) = sections.gnu_verneed(endian, program)? {
            let names = sections.strings(endian, program, names)?;
            for library in libraries {
                for version in library?.1 {
                    self.glibc = self.glibc.max(glibc_version(version?.name(endian, names)?));
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::glibc_version;

    #[test]
    fn versions_of_glibc_compare_as_numbers() {
        assert!(glibc_version(b"GLIBC_2.29") > glibc_version(b"GLIBC_2.3.4"));
        assert_eq!(glibc_version(b"GCC_3.0"), None);
    }
}
