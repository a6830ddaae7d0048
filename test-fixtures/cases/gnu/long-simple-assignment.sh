# A long := is expanded in order, sees files that come and go in a folder asked often, and names its faults.
mkdir d; touch d/f1 d/f150
awk 'BEGIN {
  print "LIST := \\"
  for (i = 1; i <= 200; i++) printf "  $(wildcard d/f%d) $(if ,$(error no)) \\\n", i
  print "  $(info one)$(shell rm d/f1; touch d/f2)$(wildcard d/f1 d/f2)$(eval X = x)$X $$ $(words ) $(LAST)"
  print "$(info $(strip $(LIST)))"
  print "all: ; @:"
}' > Makefile
make 2>&1
make 'LAST=$(word 0,a)' 2>&1
