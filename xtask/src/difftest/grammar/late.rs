//! The grammar of changes that `$(eval)` makes once the makefiles have been read: in a recipe or a second expansion.
//!
//! Each change comes with a target, `uN`, that is made afterwards and shows whether the change took effect.

use super::Table;

#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    ("late", &["«late-change»\n«late-trigger»«quiet target tN»«quiet target uN»\n«late-order»"]),
    ("late-trigger", &[
        "4×«name tN»: «needs»\n\t$(«name changeN»)«50% recipe»", "«name tN»: «needs»«recipe»\n\t$(«name changeN»)",
        "2×.SECONDEXPANSION:\n«name tN»: $$(«name changeN») «needs»«recipe»",
    ]),
    ("late-order", &["3×all: «name tN» «name uN»", "«name uN»: | «name tN»", "«name uN»: «name tN»"]),
    ("late-change", &[
        "4×«change»«late-search»)\n«far-user»", "6×«change»MAKEFLAGS += «late-option»)\n«name uN»: «needs»«recipe»",
        "2×«change»MAKEFLAGS += «late-option»)\n«name uN»: «needs»\n\t«failure»«recipe»",
        "3×«change»MAKEFLAGS += «variable»=late)\n«variable-user»", "«change»MAKEFLAGS «operator» -e)\n«variable-user»",
        "6×«change»«late-variable»)\n«variable-user»", "3×«change»«late-shell»)\n«name uN»:\n\t@false; echo ran $@ $$0",
        "«change»«late-extra» = s2.c)\n«name uN»: «needs»«recipe»",
        "«change».LIBPATTERNS = %.lib)\n«name uN»: -l«name lN»«recipe»«quiet source lN.lib»«quiet made liblN.a»",
        "«change».RECIPEPREFIX = >)\n«name uN»: «needs»«recipe»",
        "«change»«include-word» «late-file»)\n«variable-user»",
    ]),
    ("change", &["unexport «name changeN»\n«name changeN» = $(eval "]),
    ("late-search", &[
        "4×vpath %.far w", "vpath % w", "2×VPATH = w", "VPATH += w", "GPATH = w", "vpath", "vpath %.far", "vpath %",
    ]),
    ("far-user", &["«40% early-search»«far-rule»«quiet far w/aN.far»«50% quiet far x/aN.far»«50% quiet far w/uN»"]),
    ("early-search", &["2×vpath %.far x\n", "VPATH += x\n", "VPATH += w\n"]),
    ("far-rule", &[
        "2×«name uN»: «name aN».far«recipe»", "«name uN»: «name aN».near«recipe»\n%.near: %.far«recipe»",
        "«name uN»: «name aN».far«recipe»\n«name aN».far: «needs»«recipe»",
    ]),
    ("late-option", &["2×-n", "2×-t", "2×-q", "2×-k", "2×-i", "2×-s", "2×-B", "-r", "--trace", "«file-option»"]),
    ("late-variable", &[
        "2×export «variable»", "2×unexport «variable»", "export", "unexport", "2×undefine «variable»",
        "override undefine «variable»", "export «variable» = late", "override «variable» += late",
        "3×«name uN»: «modifier»«variable» «operator» late", "2×u%: «modifier»«variable» «operator» late",
        "all: «variable» «operator» late", "$@: «variable» «operator» late",
    ]),
    ("variable-user", &[
        "«name uN»: «needs»\n\t@echo 'ran $@ [$(A)] [$(B)] [$(C)] [$(D)] [$(E)]' \"[$$A] [$$B] [$$C] [$$D] [$$E]\"",
    ]),
    ("late-shell", &[
        "SHELL = sh", ".SHELLFLAGS = -ec", "«name uN»: .SHELLFLAGS = -ec", "u%: SHELL = sh", "undefine .SHELLFLAGS",
    ]),
    ("late-extra", &[".EXTRA_PREREQS", "«name uN»: .EXTRA_PREREQS"]),
    ("late-file", &["4×«fragment»", "none.mk"]),
];
