mkdir -p elsewhere/part
echo '-include part' > Makefile
make -I elsewhere 2>&1
