check() {
  printf '%b\n%%.c %%.h: %%.y ; @echo generate $@; touch p.c p.h\n' "$1" > Makefile
  shift
  rm -f p.c; touch -t 202001010000 p.y; touch -t 202001010001 p.h; touch -t 202001010002 program
  make -r "$@"; echo
}
check 'program: p.h p.c ; @echo changed: $?'
check 'program: p.h p.c ; @echo changed: $?' -j2
check 'all: p.h p.c program\nprogram: p.h ; @echo changed: $?'
check 'all: p.h p.c program\nprogram: p.h ; @echo changed: $?' -o p.h
check 'all: p.h p.c program\nprogram: p.h ; @echo changed: $?' -n
printf 'all: p.h p.c program\nprogram: p.h ; @echo built\n%%.c %%.h: %%.y ; @touch p.h; false\n' > Makefile
rm -f p.c; touch -t 202001010001 p.h
make -rk 2>&1
