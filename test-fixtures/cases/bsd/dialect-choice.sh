# The dialect follows --dialect, the program's name, MAKE_DIALECT or a lone BSDmakefile, and sub-makes keep it.
unset MAKE_DIALECT
mkdir d
printf 'W = bsd\nall:\n\t@${MAKE} -f sub.mk\nword:\n\t@echo ${W:U}\n' > d/BSDmakefile
printf 'W = sub\nall:\n\t@echo [${W:U}]\n' > d/sub.mk
make -C d word
cd d
make
touch Makefile
make -f sub.mk
make --dialect=bsd
ln -s "$(command -v make)" bsdmake
MAKE_DIALECT=gnu ./bsdmake
