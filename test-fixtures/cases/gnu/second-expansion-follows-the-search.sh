# The search for an implicit rule knows nothing of a list that is expanded later, and that list sees the rule's.
cat > Makefile <<'EOF'
.SECONDEXPANSION:
objects = tool.o
tool: $$(objects) $$(info explicit <$$< ^$$^ *$$*)
tool: manual
%: %.o $$(info implicit ^$$^) ; @echo link $^
%: %.c ; @echo compile and link $^
%.o: %.c ; @echo compile $<
EOF
touch tool.c manual
make -r
