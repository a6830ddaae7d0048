//! Which variables may leave this machine, and whether a text holds the value of another.

use bstr::{BString, ByteSlice};
use remember::cache::Task;

/// These are sent though they come from the user's environment. A final `*` stands for any ending.
const HARMLESS: &str = "PATH LANG LANGUAGE LC_* TZ SOURCE_DATE_EPOCH CC CXX CPP AR AS LD CFLAGS CXXFLAGS CPPFLAGS LDFLAGS \
    CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH LD_LIBRARY_PATH COMPILER_PATH GCC_* PKG_CONFIG_* PYTHONPATH \
    PYTHONHASHSEED PYTHONDONTWRITEBYTECODE PERL5LIB POSIXLY_CORRECT ZERO_AR_DATE";
const SIGNS_OF_A_SECRET: [&str; 8] = ["TOKEN", "SECRET", "PASSW", "PASSPHRASE", "CREDENTIAL", "AUTH", "_KEY", "APIKEY"];
/// A shorter value would be found in files by chance. For a name that looks secret, the second holds.
const SHORTEST: [usize; 2] = [12, 4];

fn looks_secret(name: &[u8]) -> bool {
    let name = name.to_ascii_uppercase().replace("AUTHOR", "");
    name == b"KEY" || SIGNS_OF_A_SECRET.iter().any(|sign| name.contains_str(sign))
}

fn is_harmless(name: &[u8]) -> bool {
    HARMLESS.split(' ').any(|pattern| {
        pattern.strip_suffix('*').map_or(pattern.as_bytes() == name, |start| name.starts_with(start.as_bytes()))
    })
}

/// The variables that stay here, with their values.
pub struct Secrets(Vec<(BString, BString)>);

impl Secrets {
    /// All that the `user` has in the environment but for a list, and what else looks secret among the task's.
    pub fn new(user: impl Iterator<Item = (BString, BString)>, task: &Task) -> Secrets {
        let of_task = task.environment.iter().filter(|it| looks_secret(&it.0)).map(|it| (it.0.clone(), it.1.clone()));
        Secrets(user.filter(|(name, _)| !is_harmless(name)).chain(of_task).collect())
    }

    pub fn withholds(&self, name: &BString, value: &BString) -> bool {
        self.0.iter().any(|secret| secret.0 == *name && secret.1 == *value)
    }

    /// The name of one whose value is in the text. A path is no secret.
    pub fn find_in(&self, text: &[u8]) -> Option<&BString> {
        let is_telling = |(name, value): &&(BString, BString)| match looks_secret(name) {
            true => value.len() >= SHORTEST[1],
            false => value.len() >= SHORTEST[0] && !value.starts_with(b"/"),
        };
        self.0.iter().filter(is_telling).find(|(_, value)| text.contains_str(value)).map(|(name, _)| name)
    }
}

#[cfg(test)]
mod tests {
    use remember::cache::Roots;

    use super::*;

    #[test]
    fn only_harmless_values_of_the_user_leave() {
        let pairs =
            |all: &[(&str, &str)]| all.iter().map(|it| (BString::from(it.0), BString::from(it.1))).collect::<Vec<_>>();
        let user =
            pairs(&[("PATH", "/bin"), ("DATABASE", "db://me:pw@host"), ("MODE", "fast"), ("HOME", "/home/somebody")]);
        let given = pairs(&[("api_key", "abcd"), ("OWN", "set by the makefile"), ("GIT_AUTHOR_NAME", "anybody")]);
        let environment = user.iter().chain(&given).map(|it| (it.0.clone(), it.1.clone(), false)).collect();
        let (roots, digests) = (Roots { tree: "/t".into(), home: "".into() }, [trace::Digest::of(b""); 3]);
        let (folder, commands, umask, targets, prerequisites, is_on_terminal) = Default::default();
        let task =
            Task { roots, folder, commands, environment, umask, targets, prerequisites, is_on_terminal, digests };
        let secrets = Secrets::new(user.into_iter(), &task);
        let sent = task.environment.iter().filter(|it| !secrets.withholds(&it.0, &it.1));
        assert_eq!(sent.map(|it| it.0.to_string()).collect::<Vec<_>>(), ["PATH", "OWN", "GIT_AUTHOR_NAME"]);
        let found = ["url=db://me:pw@host;", "xabcdx", "fast /bin /home/somebody"]
            .map(|text| secrets.find_in(text.as_bytes()).cloned());
        assert_eq!(found, [Some("DATABASE".into()), Some("api_key".into()), None]);
    }
}
