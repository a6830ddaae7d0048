# A remade target is as new as its newest prerequisite, even if it has no commands or they leave it alone.
printf 'top: mid\n\t@echo top\nmid: low\n.ifdef RUN\n\t@echo mid\n.endif\n' > Makefile
touch -d 2020-01-01 mid
touch -d 2020-01-02 top
touch -d 2020-01-03 low
make -r
make -r -DRUN
