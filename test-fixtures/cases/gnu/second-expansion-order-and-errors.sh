# A pattern rule's words are expanded only while they hold, a peer's list after the target's own prerequisites
# are made, and an error names the recipe's line.
cat > Makefile <<'EOF'
.SECONDEXPANSION:
%.out: first $$(info pattern words) ; @echo $@
%irst: ; @echo $@
left right &: own ; @echo $@
right: $$(info peer words)
own: ; @echo $@
broken: $$(word 1 ; @echo $@
colon: $$(@\:%=%.dep) ; @echo $^
colon.dep:
EOF
for goal in a.out left broken colon; do make -r $goal 2>&1; done
