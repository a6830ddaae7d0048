# Under -j, the makefile that is blamed for a failure is the last one that make looked at.
printf '%s\n' 'include a.mk b.mk' 'a.mk: ; @sleep 0.3; false' 'b.mk: ; @sleep 1; touch $@' > Makefile
make -j2 2>&1
