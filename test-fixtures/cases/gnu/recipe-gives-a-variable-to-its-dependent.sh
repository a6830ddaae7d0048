# The recipe inherits it at once. As it hides the one from the command line, that does not replace it.
cat > Makefile <<'EOF'
all: t ; @echo $@ [$(V)]
t:
	$(eval all: V = late)
	@echo $@ [$(V)]
EOF
make -r
make -r V=given
