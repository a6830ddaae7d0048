# Options that a recipe adds to MAKEFLAGS hold from then on. The variable is rewritten for that recipe's target only.
for option in -n -q -k -i -s -B; do
  cat > Makefile <<END
all: set fail last ; @echo "all [\$(MAKEFLAGS)]"
set: ; echo "set [\$(eval MAKEFLAGS += $option X=1)\$(MAKEFLAGS)]"
fail: ; false
last: ; echo "last [\$(MAKEFLAGS)] \$(X)"
END
  make 2>&1; echo "$option: exit $?"
done
# What a makefile's own recipe turns on ends with the makefiles.
printf '%s\n' 'all: ; echo all' '-include i.mk' 'i.mk: ; $(eval MAKEFLAGS += -n) touch $@' > Makefile
make 2>&1; echo "exit $?"; ls
