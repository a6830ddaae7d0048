cat > Makefile <<'EOF'
.PHONY: all
all:
	$(Q)make -C a
	for d in b c; do (cd $$d && make all); done

	$(MAKE) -C d
	@echo "run make; make install"
	docker run image make
	$(DOCKER) make
	cmake . && make --version
EOF
make --lint; echo "status $?"
