# Only a name that is a slip away from a defined one is reported, in any branch.
cat > Makefile <<'EOF'
OBJECTS = main.o
OUTPUT_DIR = out
größe_max = 1
define banner
@echo $(1)
endef
.PHONY: all
all:
	$(call baner,linking)
	echo $(OBJETCS:.o=.c) $(größe_mx)
ifdef NEVER
	echo $(addprefix $(OUTPUTDIR)/,a)
endif

# None of these is a mistake. Define OUTPUT_DIRS to add folders.
CFLAGS = $(LFLAGS) $(OUTPUT_DIRS) $(UNRELATED)
obj-y = $(obj-m)
LIB1 = $(LIB2)
prefix = $(PREFIX)
ifdef NEVER
OBJECT = x
endif
$(eval OBJECTZ = 1)
USED = $(OBJECT) $(OBJECTZ) $(foreach objects,a,$(objects)) $(obj-y) $(LIB1) $(prefix) $(CFLAGS)
EOF
make --lint; echo "status $?"
