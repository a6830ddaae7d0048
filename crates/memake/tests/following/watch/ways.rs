//! Changes on the way to a file, and those that the kernel does not report.

use expect_test::expect;

use super::Watch;
use crate::Project;

const COPY: (&str, &str) = ("Makefile", "all: src/in ; @cat $<\n");

fn start(command: &str, files: &[(&str, &str)], setup: &str) -> Watch {
    let project = Project::new(files);
    assert_eq!(project.run(setup), "");
    let mut watch = Watch::spawn(project, command);
    watch.rest();
    watch
}

#[test]
fn a_write_through_a_hard_link_that_is_made_later() {
    let mut watch = Watch::start("make --watch", &[COPY, ("src/in", "1\n")]);
    watch.edit("mkdir away; ln src/in away/link; echo 2 >> away/link");
    watch.edit("echo 3 >> away/link");
    watch.edit("ln src/in away/other; rm away/link; echo 4 >> away/other; rm away/other");
    watch.check(expect![[r#"
        1 | idle
        'src/in' changed. | 1 | 2 | idle
        'src/in' changed. | 1 | 2 | 3 | idle
        'src/in' changed. | 1 | 2 | 3 | 4 | idle
    "#]]);
}

#[test]
fn links_and_folders_above_a_source() {
    let files = [COPY, ("far/v1/deep/in", "1\n"), ("far/v2/deep/in", "2\n"), ("next/v2/deep/in", "4\n")];
    // The same time does not make it the same file.
    let setup = "mkdir l; ln -s ../far/v1 l/now; ln -s l/now/deep src; touch -r far/v1/deep/in far/v2/deep/in";
    for command in ["make --watch", "make --watch=poll"] {
        let mut watch = start(command, &files, setup);
        watch.edit("ln -s ../far/v2 l/new; mv -T l/new l/now");
        watch.edit("echo 3 >> far/v2/deep/in");
        watch.edit("perl -e 'rename q(far), q(old); rename q(next), q(far)'");
        watch.edit("echo 5 >> far/v2/deep/in");
        watch.check(expect![[r#"
            1 | idle
            'src/in' changed. | 2 | idle
            'src/in' changed. | 2 | 3 | idle
            'src/in' changed. | 4 | idle
            'src/in' changed. | 4 | 5 | idle
        "#]]);
    }
}

#[test]
fn a_link_that_realpath_has_followed() {
    let files = [
        ("Makefile", "HERE := $(realpath now)\nall: ; @echo $(lastword $(notdir $(HERE)))\n"),
        ("v1/a", ""),
        ("v2/a", ""),
    ];
    let mut watch = start("make --watch", &files, "ln -s v1 now");
    watch.edit("ln -s v2 new; mv -T new now");
    watch.check(expect![[r#"
        v1 | idle
        'v1' changed. | v2 | idle
    "#]]);
}

#[test]
fn a_link_or_a_folder_on_the_way_to_the_working_folder() {
    let files = ["1", "2", "3"].map(|it| (format!("v{it}/sub/Makefile"), format!("all: ; @echo {it}\n")));
    let files = files.each_ref().map(|(name, text)| (name.as_str(), text.as_str()));
    let mut watch = start("make --watch -s -C now/sub", &files, "ln -s v1 now");
    watch.edit("ln -s v2 new; mv -T new now");
    watch.edit("perl -e 'rename q(v2), q(old); rename q(v3), q(v2)'");
    watch.check(expect![[r#"
        1 | idle
        '$WORK/now/sub' changed. | 2 | idle
        'Makefile' changed. | 3 | idle
    "#]]);
}

#[test]
fn a_working_folder_that_is_renamed() {
    let files = [("old/Makefile", "all: ; @echo $(lastword $(notdir $(CURDIR)))\n")];
    let mut watch = Watch::start("sh -c 'cd old; exec make --watch'", &files);
    watch.edit("mv old new");
    watch.check(expect![[r#"
        old | idle
        '.' changed. | new | idle
    "#]]);
}

#[test]
fn a_folder_for_includes_that_comes_later() {
    let rules = "-include v.mk\nall: ; @echo $V.\n";
    for (command, makefile) in [
        ("make --watch -I inc", rules),
        ("make --watch", &format!("MAKEFLAGS += -Iinc\n{rules}")),
        ("make --watch", "all: ; @$(MAKE) -s -I inc -f sub.mk\n"),
    ] {
        let mut watch = Watch::start(command, &[("Makefile", makefile), ("sub.mk", rules), ("new/v.mk", "V = 1\n")]);
        watch.edit("mv new inc");
        watch.edit("echo 'V = 2' >> inc/v.mk");
        watch.check(expect![[r#"
            . | idle
            'inc' changed. | 1. | idle
            'inc/v.mk' changed. | 2. | idle
        "#]]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_mount_over_a_folder_of_sources() {
    let project = Project::new(&[COPY, ("src/in", "1\n"), ("other/in", "2\n")]);
    // Mounts in a new namespace show nowhere else.
    if !project
        .run("unshare -Urm sh -c 'mount --bind other src' && command -v nsenter > /dev/null || echo no")
        .is_empty()
    {
        return eprintln!("skipped: mount namespaces are not available");
    }
    let mut watch = Watch::spawn(project, "unshare -Urm make --watch");
    watch.rest();
    let inside = format!("nsenter -U -m --preserve-credentials -t {}", watch.make.id());
    watch.edit(&format!("{inside} mount --bind \"$PWD/other\" \"$PWD/src\""));
    watch.edit("echo 3 >> other/in");
    watch.edit(&format!("{inside} umount \"$PWD/src\""));
    watch.check(expect![[r#"
        1 | idle
        'src/in' changed. | 2 | idle
        'src/in' changed. | 2 | 3 | idle
        'src/in' changed. | 1 | idle
    "#]]);
}
