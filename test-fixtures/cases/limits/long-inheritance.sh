# Far down a chain of targets with variables of their own, a recipe inherits just what it would in a short one.
awk 'BEGIN {
    print "GLOBAL = global $(FAR)\nexport OUT = global\nLIST = start"
    print "t0: FAR = far\nt0: export SENT = far\nt0: HIDDEN = shown\nt0: OUT = far\nt0: export KEPT = far"
    print "t20: SENT = nearer\nt30: private HIDDEN = hidden\nt40: private export MINE = hidden\nt5%: LIST += $@"
    for (n = 0; n < 150; n++) printf "t%d: t%d\nt%d: OWN%d = %d\nt%d: SAME = %d\n", n, n + 1, n, n, n, n, n
    for (n = 0; n < 150; n += 16) printf "t%d: LIST += %d\n", n, n
    print "SHOW = @echo $@ $(GLOBAL) $(HIDDEN) $(SAME) $(OWN31) $(OWN32) $(LATE) $(LIST) / $$SENT $$OUT $$KEPT $$MINE $$SAME"
    print "t150 t128 t97 t96 t95 t64 t63 t33 t32 t31 t30: ; $(SHOW)"
    print "t100: ; $(eval t3: LATE = late)"
}' > Makefile
make 2>&1
