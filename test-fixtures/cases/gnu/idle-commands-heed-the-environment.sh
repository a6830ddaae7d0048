# A variable that makes the loader complain does so for a shell that has nothing to do, too.
# Needs: /proc/self
echo 'all: ; @# comment' > Makefile
make LD_PRELOAD=./missing.so 2>&1 | grep -c missing.so
