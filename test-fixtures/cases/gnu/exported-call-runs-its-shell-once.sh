# An exported variable that calls the macro whose $(shell) is starting does not run that again.
printf '%s\n' 'f = $(shell echo x >> log)' 'export g = $(call f)' '$(call f)' 'all: ;' > Makefile
make -s
cat log
