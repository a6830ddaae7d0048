//! Which variables may leave this machine, and whether a text holds the value of another.

use bstr::{BString, ByteSlice};
use remember::cache::Task;
use remember::is_listed;

/// These are sent though they come from the user's environment. A final `*` stands for any ending.
const HARMLESS: &str = "PATH LANG LANGUAGE LC_* TZ SOURCE_DATE_EPOCH CC CXX CPP AR AS LD CFLAGS CXXFLAGS CPPFLAGS LDFLAGS \
    CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH LD_LIBRARY_PATH COMPILER_PATH GCC_* PKG_CONFIG_* PYTHONPATH \
    PYTHONHASHSEED PYTHONDONTWRITEBYTECODE PERL5LIB POSIXLY_CORRECT ZERO_AR_DATE";
const SIGNS_OF_A_SECRET: [&str; 8] = ["TOKEN", "SECRET", "PASSW", "PASSPHRASE", "CREDENTIAL", "AUTH", "_KEY", "APIKEY"];
/// These count only as the end of a part of the name, since they are in `PASSES` and `PATH` too.
const SECRET_ENDINGS: [&str; 4] = ["PASS", "_PWD", "_PW", "_PAT"];
/// A shorter value would be found in files by chance. For a name that looks secret, the second holds.
const SHORTEST: [usize; 2] = [12, 4];

fn looks_secret(name: &[u8]) -> bool {
    let name = name.to_ascii_uppercase().replace("AUTHOR", "");
    let ends_a_part = |ending: &&str| name.ends_with(ending.as_bytes()) || name.contains_str(format!("{ending}_"));
    name == b"KEY"
        || name == b"PAT"
        || SECRET_ENDINGS.iter().any(ends_a_part)
        || SIGNS_OF_A_SECRET.iter().any(|sign| name.contains_str(sign))
}

/// Whether a text that holds the value would give a secret away. A switch does not, nor the path of something here.
fn is_telling(name: &[u8], value: &[u8]) -> bool {
    let is_path = || value.starts_with(b"/") && value.split_str(":").any(|part| base::path::as_path(part).exists());
    match looks_secret(name) {
        true => value.len() >= SHORTEST[1] && !matches!(&value.to_ascii_lowercase()[..], b"true" | b"false"),
        false => value.len() >= SHORTEST[0] && !is_path(),
    }
}

/// The variables that stay here, each with its value and whether that is telling.
pub struct Secrets(Vec<(BString, BString, bool)>);

impl Secrets {
    /// All that the `user` has in the environment but for a list, and what else looks secret among the task's.
    pub fn new(user: impl Iterator<Item = (BString, BString)>, task: &Task) -> Secrets {
        let of_task = task.environment.iter().filter(|it| looks_secret(&it.0)).map(|it| (it.0.clone(), it.1.clone()));
        let all = user.filter(|(name, _)| !is_listed(HARMLESS.as_bytes(), name)).chain(of_task);
        Secrets(
            all.map(|(name, value)| (is_telling(&name, &value), name, value)).map(|it| (it.1, it.2, it.0)).collect(),
        )
    }

    pub fn withholds(&self, name: &BString, value: &BString) -> bool {
        self.0.iter().any(|secret| secret.0 == *name && secret.1 == *value)
    }

    /// The name of one whose value is in the text.
    pub fn find_in(&self, text: &[u8]) -> Option<&BString> {
        self.0.iter().find(|(_, value, is_telling)| *is_telling && text.contains_str(value)).map(|it| &it.0)
    }
}

#[cfg(test)]
mod tests {
    use remember::cache::Roots;

    use super::*;

    #[test]
    fn short_passwords_and_false_paths_are_telling() {
        let tells = |entry: &str| entry.split_once('=').is_some_and(|it| is_telling(it.0.as_bytes(), it.1.as_bytes()));
        for entry in ["DB_PASS=hunter2", "MYSQL_PWD=hunter2", "GH_PAT_CI=hunter2", "SIGNING=/k3JqP0aZx81LmQw7Rt5Yv=="] {
            assert!(tells(entry), "{entry}");
        }
        for entry in ["USE_AUTH=true", "HAS_TOKEN=False", "MY_PATH=short", "PASSES=three", "OLDPWD=/usr"] {
            assert!(!tells(entry), "{entry}");
        }
    }

    #[test]
    fn only_harmless_values_of_the_user_leave() {
        let pairs =
            |all: &[(&str, &str)]| all.iter().map(|it| (BString::from(it.0), BString::from(it.1))).collect::<Vec<_>>();
        let user = pairs(&[
            ("PATH", "/bin"),
            ("DATABASE", "db://me:pw@host"),
            ("MODE", "fast"),
            ("DIRS", "/no/such/folder:/usr"),
        ]);
        let given = pairs(&[("api_key", "abcd"), ("OWN", "set by the makefile"), ("GIT_AUTHOR_NAME", "anybody")]);
        let environment = user.iter().chain(&given).map(|it| (it.0.clone(), it.1.clone(), false)).collect();
        let (roots, digests) = (Roots { tree: "/t".into(), home: "".into() }, [trace::Digest::of(b""); 3]);
        let (folder, commands, umask, targets, prerequisites, is_on_terminal, has_one_stream) = Default::default();
        let task = Task {
            roots,
            folder,
            commands,
            environment,
            umask,
            targets,
            prerequisites,
            is_on_terminal,
            has_one_stream,
            digests,
        };
        let secrets = Secrets::new(user.into_iter(), &task);
        let sent = task.environment.iter().filter(|it| !secrets.withholds(&it.0, &it.1));
        assert_eq!(sent.map(|it| it.0.to_string()).collect::<Vec<_>>(), ["PATH", "OWN", "GIT_AUTHOR_NAME"]);
        let found = ["url=db://me:pw@host;", "xabcdx", "fast /bin /no/such/folder:/usr"]
            .map(|text| secrets.find_in(text.as_bytes()).cloned());
        assert_eq!(found, [Some("DATABASE".into()), Some("api_key".into()), None]);
    }
}
