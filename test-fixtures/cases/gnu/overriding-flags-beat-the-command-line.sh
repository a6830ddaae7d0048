printf '%s\n' 'MAKEFLAGS += --no-silent' 'all: ; echo made' > plain.mk
sed '1s/^/override /' plain.mk > override.mk
make -sf plain.mk
make -sf override.mk
