# Functions for the checks. They test what an answer holds, not how it is worded.

# must COMMAND...: ends the check unless the command succeeds.
must() { "$@" || { echo "failed: $*"; exit 1; }; }
not() { ! "$@"; }

# says PATTERN COMMAND...: whether its output matches, leaving out the excerpts of makefiles.
says() {
  local pattern=$1 text
  shift
  text=$(timeout 60 "$@" 2>&1 </dev/null | grep -av '^ *[0-9]* *│')
  echo "$text"
  grep -aEiq -- "$pattern" <<<"$text"
}

# lint_at LINES: whether --lint, with the options in $LINT, has a finding on such a line.
lint_at() { timeout 60 make --lint=json $LINT 2>/dev/null | grep -Eq "\"line\": ?($1)[,} ]"; }

# entries: the folder, file and arguments of each entry of compile_commands.json.
entries() {
  python3 -c 'import json, os
for e in json.load(open("compile_commands.json")):
    print(os.path.relpath(e["directory"]), os.path.relpath(e["file"]), *e["arguments"])'
}

# soon COMMAND...: whether it succeeds within ten seconds.
soon() {
  for _ in $(seq 100); do "$@" 2>/dev/null && return; sleep .1; done
  return 1
}

# cost work|peak COMMAND...: the instructions that it executes, or its peak memory in kilobytes.
cost() {
  if [[ $1 == work ]]; then
    valgrind --tool=cachegrind --cache-sim=no --cachegrind-out-file=../work.out "${@:2}" >/dev/null 2>&1
    sed -n 's/^summary: //p' ../work.out && rm ../work.out
  else
    python3 -c 'import os, subprocess as s, sys
child = s.Popen(sys.argv[1:], stdout=s.DEVNULL, stderr=s.DEVNULL)
print(os.wait4(child.pid, 0)[2].ru_maxrss)' "${@:2}"
  fi
}

# grows_at_most FACTOR work|peak SIZE COMMAND...: compares the trees that the check's `tree` function writes for SIZE
# and for four times SIZE.
grows_at_most() {
  local small large
  small=$(mkdir small && cd small && tree "$3" && cost "$2" "${@:4}")
  large=$(mkdir large && cd large && tree $(($3 * 4)) && cost "$2" "${@:4}")
  echo "$2: $small, then $large"
  ((small > 0 && large > 0 && large <= small * $1))
}

# watch [OPTION...]: starts --watch, with its output in ../watch.log, and waits for the first cycle.
watch() {
  timeout 80 make --watch "$@" >../watch.log 2>&1 &
  trap "kill $!; cat ../watch.log" EXIT
  must soon grep -q Watching ../watch.log
}

# lsp FILE [METHOD TEXT [JSON]]: opens FILE in make-lsp, and prints its diagnostics, or else the answer to
# textDocument/METHOD at the last place of TEXT. JSON holds further parameters.
lsp() { timeout 60 python3 "$(dirname "$HELPERS")/lsp.py" "$@"; }

# lsp_errors: the word "checked", then the errors that make-lsp shows for the Makefile.
lsp_errors() {
  lsp Makefile | python3 -c 'import json, sys
print("checked", *[d["message"] for d in json.load(sys.stdin) if d.get("severity") == 1], sep="\n")'
}
