# The manual's rules made with eval, call and foreach, its conditionals, and its two forms of recursion.
mkdir part
echo 'int boot(void); int main(void) { return boot(); }' > part/lamp.c
echo 'int boot(void) { return 5; }' > part/boot.c
cat > part/Makefile <<'EOF'
define COMPILE =
$1 : $2
    gcc -c -o$$(.TARGET) $$(.SOURCE)
endef

ifeq ($(KIND),small)
    AFTER = strip $(.TARGET:.hex=.elf)
else ifeq ($(KIND),plain)
    AFTER =
else
    $(error no such kind)
endif

UNITS = lamp.o boot.o
lamp.hex : $(UNITS)
    gcc -o $(.TARGET:.hex=.elf) $(.SOURCES)
    $(AFTER)
    objcopy -O ihex $(.TARGET:.hex=.elf) $(.TARGET)

$(foreach UNIT,$(UNITS),$(eval $(call COMPILE,$(UNIT),$(UNIT:.o=.c))))
EOF
cat > Makefile <<'EOF'
export KIND = small
.PHONY : first second
first :
    @cd part && $(MAKE)
second :
    @$(MAKE) -C part
EOF
make --no-print-directory first second
part/lamp.elf
echo "exit $?"
make -s second KIND=odd 2>&1 | head -1
