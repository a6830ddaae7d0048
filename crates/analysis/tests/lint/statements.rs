//! Lines that make reads as something else.

use analysis::lint::Lint::*;

use super::{check, check_recipe};

#[test]
fn blank_after_backslash() {
    check_recipe(BlankAfterBackslash, "a «\\ »\n  -b «\\ # why»\n  -c");
    check(BlankAfterBackslash, "A = a «\\  »\nB = b\na.x: b «\\ »\n\tc\n");
    check(BlankAfterBackslash, "A = \\ \nB = c:\\b\\ \nC = a \\\\ \nD = a # \\ \n");
}

#[test]
fn stray_backslash() {
    check(StrayBackslash, "A = a \\\n  b «\\»\nB = c\na.x:\n\td «\\»\nb.x:\n\te\n");
    check(StrayBackslash, "A = \\\nB=1 \\\n  C = 2\na.x \\\nb.x: c\n\techo \"\\\nusage: d\"\n");
}

#[test]
fn continued_comment() {
    check(ContinuedComment, "# was: -O0 «\\»\nLEVEL = -O2\n");
    check(ContinuedComment, "A = é\n\n# é «\\»\na.x: b\nB = 1\n");
    check(ContinuedComment, "A = a \\\n  «# b \\»\n  c\n");
    check_recipe(ContinuedComment, "a \\\n  «# -b \\»\n  -c");
    check(ContinuedComment, "#A = a \\\n  b=c \\\n  d\n# e \\\n# F = 1\nG = a \\\n  # b\n");
    check_recipe(ContinuedComment, "a; \\\n  # why \\\n  b");
}

#[test]
fn spaces_in_recipe() {
    check(
        SpacesInRecipe,
        "a.x:\n    «PORT=80 ./server»\nb.x:\n\tc\n    «docker run -p 80:80 d»\nc.x:\n  «echo \"a: b\"»\n",
    );
    let in_branch = "a.x:\nifndef A\n  «echo \"a: b\"»\nendif\n";
    check(SpacesInRecipe, in_branch);
    check(MissingRule, &in_branch.replace(['«', '»'], ""));
    check(SpacesInRecipe, "a.x:\n  A = 1\nb.x:\n\n  B=1\nifdef A\n  c.x: d\n  C=1\nendif\ne.x: ; f\n  g.o h.o: i\n");
}

#[test]
fn syntax_error() {
    check(
        SyntaxError,
        "ifdef NEVER\n\t«$(error a)»\n\tA = 1\n«echo a»\n«elif ($(A),1)»\n$(A) b\n«ifeq a,b»\nendif\nendif\n",
    );
    check(SyntaxError, "A = «$(B»\na.x: ; b «$(subst a,b)»\n");
    check(SyntaxError, "ifeq (0,1)\nany text $(\nendif\na.x:\nifdef NEVER\n\t$(error a)\nendif\n");
}

#[test]
fn make_warning() {
    check(MakeWarning, "«.c.o: common.h ; b»\nifdef A\n«else if B»\nendif\n$(warning mine)\n");
}

#[test]
fn constant_condition() {
    let conditions = [
        "ifdef «$(MODE)»",
        "ifndef «$(DEBUG)»",
        "ifeq («MODE»,dev)",
        "ifeq ($(MODE),«\"dev\"»)",
        "ifeq («\"$(MODE)\"»,dev)",
        "ifeq (« $(MODE)»,dev)",
        "ifeq ($(MODE), «dev »)",
        "ifdef $(POINTER)",
        "ifdef $(MODE)_FLAGS",
        "ifeq (0,1)",
        "ifeq (@MODE@,dev)",
        "ifeq ($(MODE) , dev)",
        "ifeq (\"$(MODE)\",\"dev\")",
        "ifeq \"$(MODE)\" \"dev\"",
        "ifeq ($(CONFIG_ARCH),\"arm\")",
        "ifeq ($(MODE), )",
    ];
    for condition in conditions {
        check(ConstantCondition, &format!("MODE = dev\nPOINTER = MODE\n{condition}\nendif\n"));
    }
}

#[test]
fn misspelt_special() {
    check(MisspeltSpecial, "«PHONY»: a\n«.PHONEY»: a\n«.phony»: a\n«.PHONY +=» a\n«.ONESHEL»:\n«.DELETE_ON_ERRORS»:\n");
    check(MisspeltSpecial, "«DEFAULT_GOAL» := a\n«.DEFAULT_TARGET» = a\n«.SHELL» := bash\n«.DEFAULT:» a\n");
    check(
        MisspeltSpecial,
        "PHONY += a\n.PHONY: $(PHONY)\nPHONY:\nSILENT = @\n.DEFAULT: ; b\n.NOEXPORT:\n.SHELLFLAGS = -ec\n",
    );
}

#[test]
fn missing_include() {
    check(MissingInclude, "include «comon.mk» «other.mk»\n-include local.mk\n");
    check(MissingInclude, "include made.mk settings.mk submodule/a.mk $(SDK)/a.mk\nmade.mk: ; b\n");
}

#[test]
fn a_recipe_below_phony() {
    check(MisspeltSpecial, "«.PHONY»:\n\ta\n«.PHONY»: b\n\tgo build\n.PHONY: c\n\t# d\n.PHONY: e\n\t\n");
}

#[test]
fn a_value_in_quotes() {
    check(ConstantCondition, "A = \"b\"\nifeq («$(A)»,b)\nendif\nifeq ($(A),\"b\")\nendif\nifeq ($(A),c)\nendif\n");
}
