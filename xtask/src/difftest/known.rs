//! The differences that docs/compatibility.md lists. Each is recognised in a case that has been shrunk.

use super::case::Case;

pub struct Known {
    pub what: &'static str,
    applies: fn(&Case, &str) -> bool,
}

fn has_argument(case: &Case, wanted: impl Fn(&str) -> bool) -> bool {
    case.arguments.iter().any(|argument| wanted(argument))
}

/// Whether the environment of a command holds a variable whose expansion can be noticed.
fn exports_effects(case: &Case, script: &str) -> bool {
    // The script's own first line holds one `export`.
    let exports = script.matches("export").count() > 1
        || script.contains(".EXPORT_ALL_VARIABLES")
        || !case.environment.is_empty()
        || has_argument(case, |argument| argument.contains('=') && !argument.starts_with('-'));
    let effects =
        ["$(info", "$(warning", "$(error", "$(eval", "$(shell", "$(file", "--warn-undefined", "references itself"];
    exports && effects.iter().any(|effect| script.contains(effect))
}

const KNOWN: &[Known] = &[
    Known {
        what: "GNU make orders two negative numbers wrongly in $(intcmp)",
        applies: |_, script| {
            script.split("$(intcmp -").skip(1).any(|rest| rest.split(',').nth(1).is_some_and(|it| it.starts_with('-')))
        },
    },
    Known {
        what: "GNU make deletes a file under -q, or an intermediate file given with -o",
        applies: |case, script| {
            let has =
                |options: &[&str]| has_argument(case, |argument| options.iter().any(|it| argument.starts_with(it)));
            has(&["-q"]) && script.contains("Deleting file") || has(&["-o", "--assume-old"]) && script.contains("|rm ")
        },
    },
    Known {
        what: "GNU make drops the wrong prerequisite of a cycle under --shuffle or in a group",
        applies: |case, script| {
            script.contains("Circular")
                && (script.contains("&:")
                    || script.contains(" %.h")
                    || has_argument(case, |it| it.starts_with("--shuffle")))
        },
    },
    Known {
        what: "GNU make applies .SECONDARY to a target's .EXTRA_PREREQS or not, by the order of a hash table",
        applies: |_, script| script.contains(".SECONDARY:\n") && script.contains(": .EXTRA_PREREQS"),
    },
    Known {
        what: "GNU make loses the rule of a double-colon target that an intermediate file needs",
        applies: |_, script| {
            let lost = script.split("No rule to make target '").nth(1).and_then(|rest| rest.split('\'').next());
            lost.is_some_and(|target| {
                script.lines().any(|line| line.split_once("::").is_some_and(|it| it.0.contains(target)))
            })
        },
    },
];

const EXPORT_ORDER: Known =
    Known { what: "GNU make expands exported variables in the order of a hash table", applies: exports_effects };

/// `expected` and `actual` are the two outcomes, as they are printed.
pub fn recognise(case: &Case, expected: &str, actual: &str) -> Option<&'static str> {
    let script = format!("{}{expected}", case.script());
    let sorted = |text: &str| {
        let mut lines: Vec<String> = text.lines().map(String::from).collect();
        lines.sort_unstable();
        lines
    };
    // Order alone explains only lines that are swapped, or a value that another expansion changes or cuts short.
    let is_order =
        sorted(expected) == sorted(actual) || ["$(eval", "$(file", "***"].iter().any(|it| script.contains(it));
    let mut candidates = KNOWN.iter().chain(is_order.then_some(&EXPORT_ORDER));
    candidates.find(|known| (known.applies)(case, &script)).map(|known| known.what)
}
