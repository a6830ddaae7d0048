//! The variables that the built-in rules use.

use model::BuiltInVariable;

const fn variable(name: &'static str, value: &'static str, doc: &'static str) -> BuiltInVariable {
    BuiltInVariable { name, value, doc }
}

/// Recursive variables of default origin, which `-R` removes.
pub const VARIABLES: &[BuiltInVariable] = &[
    variable(
        ".LIBPATTERNS",
        "lib%.so lib%.a",
        "The file names that a prerequisite -lNAME may stand for, in order of preference.",
    ),
    variable("AR", "ar", "The program that maintains archives."),
    variable("ARFLAGS", "-rv", "Options for $(AR)."),
    variable("AS", "as", "The assembler."),
    variable("CC", "cc", "The C compiler."),
    variable(
        "CHECKOUT,v",
        "+$(if $(wildcard $@),,$(CO) $(COFLAGS) $< $@)",
        "The command that checks a file out of RCS, unless it already exists.",
    ),
    variable("CO", "co", "The program that checks files out of RCS."),
    variable("COFLAGS", "", "Options for $(CO)."),
    variable("COMPILE.C", "$(COMPILE.cc)", "The command that makes an object file from a .C file of C++."),
    variable(
        "COMPILE.F",
        "$(FC) $(FFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from Fortran that needs preprocessing.",
    ),
    variable(
        "COMPILE.S",
        "$(CC) $(ASFLAGS) $(CPPFLAGS) $(TARGET_MACH) -c",
        "The command that makes an object file from assembly that needs preprocessing.",
    ),
    variable(
        "COMPILE.c",
        "$(CC) $(CFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from a C file.",
    ),
    variable(
        "COMPILE.cc",
        "$(CXX) $(CXXFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from a .cc file of C++.",
    ),
    variable("COMPILE.cpp", "$(COMPILE.cc)", "The command that makes an object file from a .cpp file of C++."),
    variable(
        "COMPILE.def",
        "$(M2C) $(M2FLAGS) $(DEFFLAGS) $(TARGET_ARCH)",
        "The command that compiles a Modula-2 definition module.",
    ),
    variable(
        "COMPILE.f",
        "$(FC) $(FFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from a Fortran file.",
    ),
    variable(
        "COMPILE.m",
        "$(OBJC) $(OBJCFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from an Objective-C file.",
    ),
    variable(
        "COMPILE.mod",
        "$(M2C) $(M2FLAGS) $(MODFLAGS) $(TARGET_ARCH)",
        "The command that makes an object file from a Modula-2 module.",
    ),
    variable(
        "COMPILE.p",
        "$(PC) $(PFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from a Pascal file.",
    ),
    variable(
        "COMPILE.r",
        "$(FC) $(FFLAGS) $(RFLAGS) $(TARGET_ARCH) -c",
        "The command that makes an object file from a Ratfor file.",
    ),
    variable(
        "COMPILE.s",
        "$(AS) $(ASFLAGS) $(TARGET_MACH)",
        "The command that makes an object file from an assembly file.",
    ),
    variable("CPP", "$(CC) -E", "The C preprocessor, writing to standard output."),
    variable("CTANGLE", "ctangle", "The program that extracts C from CWEB."),
    variable("CWEAVE", "cweave", "The program that turns CWEB into TeX."),
    variable("CXX", sys::platform::CXX, "The C++ compiler."),
    variable("F77", "$(FC)", "Another name for $(FC), which no built-in rule uses."),
    variable("F77FLAGS", "$(FFLAGS)", "Another name for $(FFLAGS), which no built-in rule uses."),
    variable("FC", "f77", "The compiler for Fortran and Ratfor."),
    variable("GET", "get", "The program that takes files out of SCCS."),
    variable("GNUMAKEFLAGS", "", "Options that only this make reads. They move into MAKEFLAGS."),
    variable("LD", "ld", "The linker. The built-in rules link with a compiler instead."),
    variable("LEX", "lex", "The scanner generator."),
    variable("LEX.l", "$(LEX) $(LFLAGS) -t", "The command that writes the scanner for a .l file to standard output."),
    variable("LEX.m", "$(LEX) $(LFLAGS) -t", "The command that writes an Objective-C scanner to standard output."),
    variable("LINK.C", "$(LINK.cc)", "The command that makes a program from a .C file of C++."),
    variable(
        "LINK.F",
        "$(FC) $(FFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from Fortran that needs preprocessing.",
    ),
    variable(
        "LINK.S",
        "$(CC) $(ASFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_MACH)",
        "The command that makes a program from assembly that needs preprocessing.",
    ),
    variable(
        "LINK.c",
        "$(CC) $(CFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from a C file.",
    ),
    variable(
        "LINK.cc",
        "$(CXX) $(CXXFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from a .cc file of C++.",
    ),
    variable("LINK.cpp", "$(LINK.cc)", "The command that makes a program from a .cpp file of C++."),
    variable(
        "LINK.f",
        "$(FC) $(FFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from a Fortran file.",
    ),
    variable(
        "LINK.m",
        "$(OBJC) $(OBJCFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from an Objective-C file.",
    ),
    variable("LINK.o", "$(CC) $(LDFLAGS) $(TARGET_ARCH)", "The command that links object files into a program."),
    variable(
        "LINK.p",
        "$(PC) $(PFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from a Pascal file.",
    ),
    variable(
        "LINK.r",
        "$(FC) $(FFLAGS) $(RFLAGS) $(LDFLAGS) $(TARGET_ARCH)",
        "The command that makes a program from a Ratfor file.",
    ),
    variable(
        "LINK.s",
        "$(CC) $(ASFLAGS) $(LDFLAGS) $(TARGET_MACH)",
        "The command that makes a program from an assembly file.",
    ),
    variable("LINT", "lint", "The checker for C source."),
    variable("LINT.c", "$(LINT) $(LINTFLAGS) $(CPPFLAGS) $(TARGET_ARCH)", "The command that checks a C file."),
    variable("M2C", "m2c", "The Modula-2 compiler."),
    variable("MAKEINFO", "makeinfo", "The program that turns Texinfo into Info."),
    variable("OBJC", "cc", "The Objective-C compiler."),
    variable("OUTPUT_OPTION", "-o $@", "How a compiler is told where to write its output."),
    variable("PC", "pc", "The Pascal compiler."),
    variable(
        "PREPROCESS.F",
        "$(FC) $(FFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -F",
        "The command that preprocesses a .F file into plain Fortran.",
    ),
    variable("PREPROCESS.S", "$(CPP) $(CPPFLAGS)", "The command that preprocesses a .S file into plain assembly."),
    variable(
        "PREPROCESS.r",
        "$(FC) $(FFLAGS) $(RFLAGS) $(TARGET_ARCH) -F",
        "The command that translates Ratfor into Fortran.",
    ),
    variable("RM", "rm -f", "The command that removes files, and does not mind missing ones."),
    variable("TANGLE", "tangle", "The program that extracts Pascal from WEB."),
    variable("TEX", "tex", "The program that typesets TeX as DVI."),
    variable("TEXI2DVI", "texi2dvi", "The program that typesets Texinfo as DVI."),
    variable("WEAVE", "weave", "The program that turns WEB into TeX."),
    variable("YACC", "yacc", "The parser generator."),
    variable("YACC.m", "$(YACC) $(YFLAGS)", "The command that generates an Objective-C parser from a .ym file."),
    variable("YACC.y", "$(YACC) $(YFLAGS)", "The command that generates a C parser from a .y file."),
];

/// What `.POSIX` defines, even under `-R`: simple variables of default origin.
pub const POSIX_VARIABLES: &[BuiltInVariable] = &[
    variable(".SHELLFLAGS", "-ec", "The options before each command, here making the shell stop at the first failure."),
    variable("ARFLAGS", "-rv", "Options for $(AR)."),
    variable("CC", "c99", "The C compiler."),
    variable("CFLAGS", "-O1", "Options for $(CC)."),
    variable("FC", "fort77", "The compiler for Fortran and Ratfor."),
    variable("FFLAGS", "-O1", "Options for $(FC)."),
    variable("SCCSGETFLAGS", "-s", "Options for taking files out of SCCS."),
];
