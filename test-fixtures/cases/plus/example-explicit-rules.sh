# The manual's walk-through: only an edited source and a missing object are compiled before the link.
echo 'int boot(void), clock_rate(void); int main(void) { return boot() + clock_rate(); }' > lamp.c
echo 'int boot(void) { return 3; }' > boot.c
echo 'int clock_rate(void) { return 4; }' > rate.c
cat > Makefile <<'EOF'
lamp.hex : lamp.o boot.o rate.o
    gcc -o lamp.elf lamp.o boot.o rate.o
    objcopy -O ihex lamp.elf lamp.hex

lamp.o : lamp.c
    gcc -c lamp.c

boot.o : boot.c
    gcc -c boot.c

rate.o : rate.c
    gcc -c rate.c

clean :
    rm lamp.elf lamp.hex
    rm *.o
EOF
make -s
touch -d 2020-01-01 lamp.o
rm rate.o
make
./lamp.elf
echo "exit $?"
make -s clean
ls
