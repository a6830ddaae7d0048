# --explain-var shows each assignment that built a value or lost.
. "${0%/*}/prelude"
cat > Makefile <<'EOF'
CFLAGS ?= -O2
CFLAGS += -Wall
ifdef STRICT
CFLAGS += -Werror
endif
include flags.mk

all: app
app: CFLAGS += -pthread
app: main.o
debug: CFLAGS = -O0 -g
debug: app
%.o: CFLAGS += -fPIC
app: private LIBS = -lm
PREFIX = /usr # the default
undefine ARFLAGS
DATE = $(shell echo today)
define SCRIPT
one
two
endef
LOOP = $(LOOP)
EOF
echo 'CFLAGS += -I$(dir $(PREFIX))' > flags.mk
touch main.c
show make --explain-var CFLAGS
show make --explain-var CFLAGS main.o
show make --explain-var CFLAGS debug main.o
show env CFLAGS=-Os make --explain-var CFLAGS
show env CFLAGS=-Os make --explain-var CFLAGS main.o CFLAGS=-O3
show env PREFIX=/opt make -e --explain-var PREFIX
show make --explain-var LIBS main.o
show make --explain-var CC mian.o
for name in PREFIX CC ARFLAGS CFALGS DATE SCRIPT LOOP; do show make --explain-var $name; done
