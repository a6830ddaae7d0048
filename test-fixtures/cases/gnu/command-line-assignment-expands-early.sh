# NAME:=text is expanded as the command line is parsed: before -C, and before most of make's own variables are set.
mkdir sub
touch outer sub/inner
echo 'all: ; @echo "[$(V)]"' > sub/Makefile
make -s -C sub 'V:=$(shell echo *er)'
make -s -C sub 'V:=$(abspath a /b)'
make -s -C sub 'V:=$(origin CC) $(origin CURDIR) $(origin .FEATURES)'
make -s -C sub all 'V:=$(MAKECMDGOALS)'
make -s -C sub 'V:=$(early)' --warn-undefined-variables 'W:=$(late)' 2>&1 | grep -o "'early'\|'late'"
MAKELEVEL=2 make -s -C sub 'V:=$(warning here)' 2>&1
