# A recipe whose target never exists runs in every build, so its inputs are no missing prerequisites (bzip2's `test`).
echo >data; printf 'test:\n\tcat data\n' >Makefile
must not says 'missing prerequisite' make --audit
