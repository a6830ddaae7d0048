# The manual's depend target for sources that vpath finds, with objects and the program placed by .path.
mkdir -p start/core usb obj bin
cp "${0%/*}/../../../docs/make.conf" .
echo '#define RATE 6' > start/core/chip.h
echo 'int usb(void);' > usb/usb.h
printf '#include <chip.h>\nint boot(void) { return RATE; }\n' > start/core/boot.c
printf '#include "usb.h"\nint usb(void) { return 1; }\n' > usb/usb.c
printf '#include "usb/usb.h"\nint boot(void);\nint main(void) { return boot() + usb(); }\n' > hid.c
cat > Makefile <<'EOF'
CFLAGS =-Wall -I./start/core -std=c11
UNITS  = hid.o boot.o usb.o

vpath %.c  ./start/core   # start-up code
vpath %.c  ./usb          # the driver
.path %.o  obj
.path %.   bin

hid : $(UNITS)
.PHONY: depend
depend : $(UNITS:.o=.c)
        makedepend -fmakefile.dep -b -I- -- $(CFLAGS) $(.SOURCES)
-include makefile.dep
EOF
make depend
grep : makefile.dep
make -s
touch -d 2020-01-01 $(find . -type f)
echo '#define RATE 8' > start/core/chip.h
make
bin/hid
echo "exit $?"
make
