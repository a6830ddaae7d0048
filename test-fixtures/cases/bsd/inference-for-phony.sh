# A phony target still gets an inference rule, and with none it is an error.
touch run.sh
printf '.SUFFIXES: .sh\n.sh:\n\t@echo $@ from $<\n.PHONY: run lost\n' > Makefile
make -r run
make -r lost || echo failed
