# What one sub-make would remake is stale for the next, and any file can be asked about by its path from the top.
# Needs: python3
. "${0%/*}/prelude"
recursive_project
show make --explain
at 11:00 lib/common.h
show make --explain
show make --explain app/main.o
show make --explain --no-sub-makes
make --explain=json | python3 -c '
import json, sys
answer = json.load(sys.stdin)
print([(make["folder"], make["parent"], make["arguments"]) for make in answer["makes"]])
print([(it["path"], it["make"], it["sure"]) for it in answer["targets"] if it["remake"]])'
make --graph | grep -e '->'
echo "written: $(find . -type f -newermt '2024-05-02' ! -name Makefile)"
