//! References and assignments.

use analysis::lint::Lint::*;
use eval::Dialect;

use super::{check, check_in, check_recipe};

#[test]
fn lost_dollar() {
    check_recipe(LostDollar, "ls «$(pwd)» «$(date +%s)» «$(cat $(A))» «${A:-b}» «${f%.c}»\nawk '{print «$1»}'");
    check_recipe(LostDollar, "a; echo «$?»\na || exit «$?»\nif [ «$?» -ne 0 ]; then b; fi\ngo test -run '^«$'»");
    check_recipe(LostDollar, "V=$$(a); echo «$(V)»\nwhile read line; do b «${line}»; done");
    check(LostDollar, "A := $(shell b | awk '{print «$2»}')\nB = «${C:-d}»\nC != echo «$(pwd)»\n");
}

#[test]
fn lost_dollar_in_a_variable_that_holds_commands() {
    check(LostDollar, "A = awk '{print «$2»}'\ndefine run\n\tls «$(pwd)»\nendef\na.x: ; b | $(A)\n");
}

#[test]
fn dollars_that_are_meant_for_make() {
    check(LostDollar, "a.x: a.c\n\tb; echo $?\n\tar r $@ $?\n\tGOOS=a go build -o $(GOOS)\n\tV=$(V); b $(V)\n");
    check(LostDollar, "pwd = a\nf = $(shell awk '{print $1}')\nA = $(pwd) $(call f,b) $(B:-a=-b)\na.x: ; b a$/c\n");
    check(LostDollar, "define rule\n$1: ; b $1\nendef\na.x:\n\t$(eval V=1)\n\tV=2; b $(V)\n\t# $(pwd)\n");
}

#[test]
fn unknown_function() {
    check(
        UnknownFunction,
        "A = $(«wildcrad» $(B)/*.c) $(«filter_out» a,b) $(«uppercase» a) «$( shell a)» «$(wildcard,a)»\n",
    );
    check(UnknownFunction, "log = $(info $1)\nA = $(«log» a) $(« log »)\n");
    check(UnknownFunction, "A = $(comment a) $(Note to self) $( ) $(B:a=b c) $(guile a)\n");
    check_in(&Dialect::BSD, UnknownFunction, "A = $(«shell» a) ${B:S/a b/c/}\n");
}

#[test]
fn empty_automatic() {
    check(EmptyAutomatic, "a.x: «$(@:.x=.c)» | «$(@D)»\nA := «$<»\nifeq («$@»,a)\nendif\nb.x: B := «$*»\n");
    check(EmptyAutomatic, "a.x:\n\tb\n\tcp «$<» $@\n");
    check(EmptyAutomatic, ".SECONDEXPANSION:\na.x: $$(@:.x=.c) ; b $< $@\nA = $@\nb.x: B = $@\nc.x: $(NONE) ; b $<\n");
    check_in(&Dialect::BSD, EmptyAutomatic, "a.x: $*.c\n");
}

#[test]
fn used_before_set() {
    check(UsedBeforeSet, "a.x: «$(A)»\nB := «$(A)» b\n«$(A)».o: ; c\nA = a.c\n");
    check(UsedBeforeSet, "OBJECTS = $(SOURCES:.c=.o)\na.x: «$(OBJECTS)»\nSOURCES = a.c\n");
    check(UsedBeforeSet, "ifeq («$(MODE)»,dev)\nendif\nMODE ?= dev\n");
    check(UsedBeforeSet, "A := «$(call f,a)»\nf = $1\n");
}

#[test]
fn a_look_at_a_setting_from_outside_is_no_early_use() {
    check(
        UsedBeforeSet,
        "ifeq ($(A),)\nA = 1\nendif\nifeq ($(B),1)\nendif\nB ?= 0\nC := $(C) c\nD := $(or $(E),d)\nE = 1\n",
    );
    check(
        UsedBeforeSet,
        "SAVED := $(CFLAGS)\nCFLAGS = -g\nA = $(B)\na.x: ; b $(B)\nB = 1\nC := $(foreach d,a,$(d))\nd = 1\n",
    );
    check(UsedBeforeSet, "ifdef NEVER\nA = 1\nendif\nB := $(A)\nA += 2\n");
}

#[test]
fn self_reference() {
    check(
        SelfReference,
        "A = «$(A)» b\nifdef NEVER\nB = $(strip «$(B)»)\nendif\na.x: C = «$(C)»\nD = d\nD += «$(D)»\n",
    );
    check(SelfReference, "A = $(B)\nB = $(C)\nC = «$(A)»\n");
    check(SelfReference, "A := $(A)\nB = $(eval B := b)$(B)\nC = $(if $1,$(call C))\nD := d\nD += $(D)\nE ?= $(E)\n");
    check(SelfReference, "A = $(B)\nB = $(A)\nB = b\n");
}

#[test]
fn misspelt_assignment() {
    check(
        MisspeltAssignment,
        "CFLAGS = -g\n«CFLGAS» += -O2\n«LDFALGS» = -s\nSOURCES = a\n«SOURCSE» += b\nA = $(SOURCES)\n",
    );
    check(MisspeltAssignment, "CCFLAGS = -g\nexport CFLGAS = a\nLICENSE = a\nLICENSES = b\nA = $(LICENSES)\n");
}

#[test]
fn a_removal_below_an_undefined_folder() {
    check_recipe(UndefinedVariable, "rm -rf «$(OUT)»/*\nrm -rf $(DESTDIR)/usr $(B) a/$(C)/*\nls $(D)/*");
}

#[test]
fn ignored_default() {
    check(IgnoredDefault, "«CC ?=» clang\nCXX ?= g++\nCFLAGS ?= -g\n");
    check(IgnoredDefault, "ifeq ($(origin CC),default)\nundefine CC\nendif\nCC ?= clang\n");
}

#[test]
fn misread_value() {
    check(MisreadValue, "«export A=1 B=2»\nexport C = D=1 E=2\nexport F=G=1 H=2\nI «== 1»\nJ = =\n");
    check(MisreadValue, "A = «#»ff0000\nB = http://a/«#»b\nC = \"a «#» b\"\nD = a# b\nE = -g #-O2\nF = # it's off\n");
    check(MisreadValue, ".SHELLFLAGS «:= -eu -o pipefail»\n.SHELLFLAGS := -o pipefail -ec\n");
}

#[test]
fn wrong_argument() {
    check(
        WrongArgument,
        "A = $(wildcard src/«**»/*.go) $(patsubst «.c»,.o,a) $(filter «*.c»,a) $(B:«.c = .o») $(B:«*.c=*.o»)\n",
    );
    check(
        WrongArgument,
        "f = echo $1\nA = $(if «$(B)==1»,a) $(foreach «$(d)»,a,b) $(origin «$(CC)») $(call «$(f)»,a)\n",
    );
    check(
        WrongArgument,
        "g = f\nA = $(wildcard *.c) $(patsubst %.c,%.o,a) $(filter .c,a) $(B:=.o) $(B:%=-I %) $(call $(g),a)\n",
    );
    check(WrongArgument, "f = $1\nA = $(call f« »a) $(subst .c,« ».o,a) $(subst :, -I,a) $(call f, a b) $(call g a)\n");
    check(WrongArgument, "A = $(if $(filter a=b,$(B)),a) $(foreach v,CC,$(origin $(v)))\n");
}

#[test]
fn variables_that_only_recipes_have() {
    check(UsedBeforeSet, "a.x: MODE = b\na.x: «$(MODE)»\nifeq («$(MODE)»,b)\n\tc\nendif\n");
    check(UsedBeforeSet, "a.x:\n\t$(eval A := 1)\nifeq («$(A)»,1)\n\tb\nendif\n");
    check(UsedBeforeSet, "a.x: export MODE = b\na.x: ; $(MAKE) b.x\nb.x:\nifeq ($(MODE),b)\n\tc\nendif\n");
}

#[test]
fn a_call_of_an_undefined_macro() {
    check_recipe(UndefinedVariable, "$(call «banner»,a)\n$(call hook)\n$(call info,a)");
}

#[test]
fn a_blank_that_each_use_strips() {
    check(TrailingBlank, "A = 1 # a\nB = 1« »# b\nifeq ($(strip $(A)),$(strip $(B)))\nC = $(B)/c\nendif\n");
}

#[test]
fn flags_from_outside_that_a_later_line_extends() {
    check(UsedBeforeSet, "A := -a $(CFLAGS) «$(B)»\nCFLAGS := -g $(CFLAGS)\nB := b\n");
}

#[test]
fn names_that_are_only_alike() {
    check(MisspeltAssignment, "BIND_VERSION = 1\nBIRD_VERSION = 2\nA = $(BIND_VERSION)\n");
    check(UndefinedVariable, "tab = a\nA = $(tab) $(TAR)\nARFLAGS = rc\nB = $(ARFLAGS) $(AFLAGS)\n");
}

#[test]
fn a_variable_that_a_computed_name_reads() {
    check(MisspeltAssignment, "XAB_URL = 1\n«XBA_URL» = 2\nA = $(XAB_URL)\n");
    for reader in ["B = $($(P)_URL)", "define T\n$$($(1)_URL)\nendef", "B = $(XBA_$(K))"] {
        check(MisspeltAssignment, &format!("XAB_URL = 1\nXBA_URL = 2\nA = $(XAB_URL)\n{reader}\n"));
    }
}
