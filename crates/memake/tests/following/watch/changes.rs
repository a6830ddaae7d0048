//! Which changes set off a cycle.

use expect_test::expect;

use super::Watch;
use crate::Project;

#[test]
fn any_way_of_saving_a_source_with_any_name() {
    let makefile = "out: it's\\ a\\ \"nämé\" 日本/語\n>@cat it* 日本/語 | tee out\n";
    for command in ["make --watch", "make --watch=poll"] {
        let mut watch =
            Watch::start(command, &[("Makefile", makefile), ("it's a \"nämé\"", "a\n"), ("日本/語", "b\n")]);
        watch.edit(r#"echo c >> "it's a \"nämé\"""#);
        watch.edit("echo d > 日本/.new; mv 日本/.new 日本/語");
        watch.edit("mkdir new; echo e > new/語; perl -e 'rename q(日本), q(old); rename q(new), q(日本)'");
        watch.run("touch .swp 日本/other old/語");
        watch.linger();
        watch.edit("rm out");
        watch.check(expect![[r#"
            a | b | idle
            'it's a "nämé"' changed. | a | c | b | idle
            '日本/語' changed. | a | c | d | idle
            '日本/語' changed. | a | c | e | idle
            'out' changed. | a | c | e | idle
        "#]]);
    }
}

#[test]
fn wildcards_in_variables_and_in_recipes() {
    let makefile = "PARTS := $(wildcard parts/*/*.txt)\nLATE = $(wildcard *.late)\n-include local.mk\n\
                    all: ; @echo $(PARTS) $(LATE) $(LOCAL).\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile)]);
    watch.edit("mkdir -p parts/a; : > parts/a/1.txt");
    watch.edit(": > x.late");
    watch.edit("rm parts/a/1.txt");
    watch.edit("rm x.late");
    watch.edit("echo 'LOCAL = local' > new; mv new local.mk");
    watch.check(expect![[r#"
        . | idle
        'parts/a/1.txt' changed. | parts/a/1.txt . | idle
        'x.late' changed. | parts/a/1.txt x.late . | idle
        'parts/a/1.txt' changed. | x.late . | idle
        'x.late' changed. | . | idle
        'local.mk' changed. | local. | idle
    "#]]);
}

#[test]
fn a_plain_name_as_a_wildcard_in_a_recipe() {
    let mut watch = Watch::start("make --watch", &[("Makefile", "all: ; @echo $(wildcard flag).\n")]);
    watch.edit(": > flag");
    watch.edit("rm flag");
    watch.check(expect![[r#"
        . | idle
        'flag' changed. | flag. | idle
        'flag' changed. | . | idle
    "#]]);
}

#[test]
fn a_folder_that_comes_to_be_behind_a_dangling_link() {
    let makefile = "FOUND := $(wildcard link/*)\nall: ; @echo $(FOUND).\n";
    let mut watch = Watch::start("sh -c 'ln -s far/away link; exec make --watch'", &[("Makefile", makefile)]);
    watch.edit("mkdir -p new/away; : > new/away/file; mv new far");
    watch.check(expect![[r#"
        . | idle
        'link/file' changed. | link/file. | idle
    "#]]);
}

#[test]
fn effects_come_once_in_each_cycle_and_leave_nothing_behind() {
    let makefile = "$(info read $(shell echo >> calls; wc -l < calls))\n\
                    all: in ; @echo [$(SEEN)] $(eval SEEN += x)\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "")]);
    watch.edit("touch in");
    watch.edit("tail -n 1 Makefile > new; mv new Makefile");
    watch.edit("touch in");
    watch.check(expect![[r#"
        read 1 | [] | idle
        'in' changed. | read 2 | [] | idle
        'Makefile' changed. | [] | idle
        'in' changed. | [] | idle
    "#]]);
}

#[test]
fn failing_recipes_and_broken_makefiles() {
    let makefile = "out: in\n>@grep good in && touch out\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "bad\n")]);
    watch.edit("echo good >> in");
    watch.edit("cp Makefile saved; echo oops >> Makefile");
    watch.edit("rm Makefile");
    watch.edit("echo 'out: part.o' >> saved; echo '%.o: %.txt ; cp $< $@' >> saved; mv saved Makefile");
    watch.edit(": > part.txt");
    watch.check(expect![[r#"
        *** [Makefile:2: out] Error 1 | The build failed. idle
        'in' changed. | good | idle
        'Makefile' changed. | Makefile:3: *** missing separator.  Stop. | The build failed. idle
        'Makefile' changed. | *** No targets specified and no makefile found.  Stop. | The build failed. idle
        'Makefile' changed. | *** No rule to make target 'part.o', needed by 'out'.  Stop. | The build failed. idle
        'part.txt' changed. | cp part.txt part.o | good | idle
    "#]]);
}

#[test]
fn a_remade_makefile_is_read_again_in_each_cycle() {
    let makefile = "all: ; @echo $(V) [$(MAKE_RESTARTS)]\ninclude v.mk\nv.mk: in ; @echo V = `cat in` > $@\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("in", "1")]);
    watch.edit("printf 2 >> in");
    watch.edit("touch Makefile");
    watch.check(expect![[r#"
        1 [1] | idle
        'in' changed. | 12 [1] | idle
        'Makefile' changed. | 12 [] | idle
    "#]]);
}

const COMPILE: &str = "test: $(patsubst %.c,obj/%.o,$(wildcard *.c)) ; @echo test $(words $(wildcard obj/*))\n\
                       obj/%.o: %.c | obj\n>@echo '$@: '`cat $<` > obj/$*.d; touch $@; echo $@\n\
                       obj: ; @mkdir obj\n-include $(wildcard obj/*.d)\n";

#[test]
fn outputs_set_nothing_off_and_their_dependency_files_name_more_sources() {
    let files = [("Makefile", COMPILE), ("a.c", "a.h"), ("a.h", ""), ("b.h", "")];
    let mut watch = Watch::start("make --watch -j2", &files);
    watch.edit("touch a.h");
    watch.run("touch b.h");
    watch.edit("echo ' b.h' >> a.c");
    watch.edit("touch b.h");
    watch.check(expect![[r#"
        obj/a.o | test 2 | idle
        'a.h' changed. | obj/a.o | test 2 | idle
        'a.c' changed. | obj/a.o | test 2 | idle
        'b.h' changed. | obj/a.o | test 2 | idle
    "#]]);
}

#[test]
fn sources_makefiles_and_wildcards_of_sub_makes() {
    let top = "all:\n>@$(MAKE) -s -C 'süb dir'\n";
    let files = [("Makefile", top), ("süb dir/Makefile", COMPILE), ("süb dir/a.c", "../a.h"), ("a.h", "")];
    let mut watch = Watch::start("make --watch", &files);
    watch.edit("touch a.h");
    watch.edit(": > 'süb dir/b.c'");
    watch.edit("echo '$(info [$(filter MEMAKE%,$(.VARIABLES))])' >> 'süb dir/Makefile'");
    watch.check(expect![[r#"
        obj/a.o | test 2 | idle
        'a.h' changed. | obj/a.o | test 2 | idle
        'süb dir/b.c' changed. | obj/b.o | test 4 | idle
        'süb dir/Makefile' changed. | [] | test 4 | idle
    "#]]);
}

#[test]
fn passing_makefiles_and_dependency_files_that_nothing_includes() {
    let makefile = "x.o:\n>@echo 'all: ; @echo piped' | $(MAKE) -s -f -; echo 'x.o: a\\ b.h' > x.o.d\n";
    let mut watch = Watch::start("make --watch", &[("Makefile", makefile), ("a b.h", "")]);
    watch.edit("touch 'a b.h'");
    watch.check(expect![[r#"
        piped | idle
        'a b.h' changed. | piped | idle
    "#]]);
}

#[test]
fn links_search_paths_and_folders_as_prerequisites() {
    let makefile = "VPATH = far\nall: soft hard found folder ; @echo $^\n";
    let project = Project::new(&[("Makefile", makefile), ("far/found", ""), ("away/a", ""), ("away/b", "")]);
    project.run("ln -s away/a soft; ln away/b hard; mkdir folder");
    let mut watch = Watch::spawn(project, "make --watch");
    watch.rest();
    for script in ["touch away/a", "touch away/b", "touch far/found", ": > found", ": > folder/new"] {
        watch.edit(script);
    }
    watch.check(expect![[r#"
        soft hard far/found folder | idle
        'soft' changed. | soft hard far/found folder | idle
        'hard' changed. | soft hard far/found folder | idle
        'far/found' changed. | soft hard far/found folder | idle
        'found' changed. | soft hard found folder | idle
        'folder' changed. | soft hard found folder | idle
    "#]]);
}

#[test]
fn other_dialects() {
    for (dialect, include) in [("bsd", ".include \"v.mk\""), ("plus", "include v.mk")] {
        let makefile = format!("{include}\nout: in v.mk\n>@echo $(V) `cat in` | tee out\n");
        let files = [("Makefile", makefile.as_str()), ("v.mk", "V = v\n"), ("in", "0")];
        let mut watch = Watch::start(&format!("make --dialect={dialect} --watch"), &files);
        watch.edit("printf 1 >> in");
        watch.edit("echo 'V = w' >> v.mk");
        watch.check(expect![[r#"
            v 0 | idle
            'in' changed. | v 01 | idle
            'v.mk' changed. | w 01 | idle
        "#]]);
    }
}
