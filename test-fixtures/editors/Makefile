include mk/flags.mk
.PHONY: all check

##@ Build
all: greet ## Build the program

greet: greet.c
	$(CC) $(CFLAGS) -o $@ $<

##@ Upkeep
check: greet ## Run the tests
	./greet | tee check.log

clean: ## Remove what was built
	rm -f greet check.log
