# -p-text leaves alone an object that does not start with the text.
touch drv_spi.c main.c
makedepend -f- -c -p-drv_ drv_spi.c main.c
