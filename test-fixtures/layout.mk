# What `cargo xtask layout` traces: the features that nearly every sub-make uses.
SOURCES := $(wildcard *.c)

library: $(patsubst %.c,%.o,$(SOURCES))
	touch $@

ifdef MACROS
-include $(SOURCES:.c=.d) missing.d
export FLAGS ?= -O2
unexport OTHER
override FLAGS += $(addprefix -I,$(sort $(dir $(SOURCES)))) # a comment
define module
$1.objects = $$(addsuffix .o,$$(basename $$(notdir $2))) \
  $(filter-out %.h,$(filter %.c,$2))
$1: private NAME := $(subst /,_,$(strip $1))
endef
$(foreach name,one two,$(eval $(call module,$(name),$(SOURCES))))
ifeq ($(origin CC) $(findstring x,$(firstword $(one.objects))),$(words $(lastword $(MAKEFILE_LIST))))
else ifneq ($(if $(FLAGS),$(or $(and a,$(word 1,$(abspath .))),$(realpath .))),)
VPATH = $(CURDIR)
endif
a.o: %.o: %.c | $(suffix none)
%.o: %.c FORCE ; $(CC) -c $<
MAKEFLAGS += --no-print-directory
$(eval HEADERS := $(foreach a,$(SOURCES),$(foreach b,$(SOURCES),$a $$(wildcard ./$b))))
b.o: $(HEADERS)
$(HEADERS):
.SECONDARY:
.DELETE_ON_ERROR:
endif

export VERSION = $(shell echo 1 | cat) $(shell cat none 2>/dev/null)
.PHONY: jobs first second
jobs: first second
first: library
	@echo $@ $< $^ $? $(@D) > /dev/null
	@# a comment
second:
	$(MAKE) -s library
