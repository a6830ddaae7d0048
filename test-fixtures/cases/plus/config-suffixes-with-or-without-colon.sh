# make.conf takes .SUFFIXES with or without its colon, a makefile only with it, and SUFFIXES lists those of make.conf.
cat > make.conf <<'EOF'
.SUFFIXES .a1 \
          .a2
.SUFFIXES: .a3
.a1.a3:
    @echo configured $(.STEM)
.a2.a3:
    @echo configured $(.STEM)
EOF
touch x.a1 y.a2
printf '.SUFFIXES: .own\n$(info $(SUFFIXES))\n.a2.a3:\n    @echo own $(.STEM)\n' > Makefile
make x.a3 y.a3 2>&1
echo '.SUFFIXES .own' > bare.mk
make -f bare.mk
echo "exit $?"
