# Hooks for pre-commit. docs/format.md says how to use them.
- id: memake-format
  name: memake --format
  description: Tidy the blanks of makefiles.
  entry: memake --format
  language: rust
  types: [makefile]

# To make, a file name would be a goal. It finds the makefiles itself, from the top one.
- id: memake-lint
  name: memake --lint
  description: Report likely mistakes in makefiles.
  entry: memake --lint=short
  language: rust
  types: [makefile]
  pass_filenames: false

- id: memake-lint-fix
  name: memake --lint=fix
  description: Mend the mistakes in makefiles whose fix is sure, and report the others.
  entry: memake --lint=fix
  language: rust
  types: [makefile]
  pass_filenames: false
