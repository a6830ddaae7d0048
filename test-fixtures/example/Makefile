CFLAGS = -O2 -Wall -MMD -MP
OBJECTS = main.o greeting.o

hello: $(OBJECTS) ## Build the program
	$(CC) -o $@ $^

run: hello ## Build it and run it
	./hello

clean: ## Remove all that was built
	$(RM) hello $(OBJECTS) $(OBJECTS:.o=.d)

.PHONY: run clean

-include $(OBJECTS:.o=.d)
