#include <stdio.h>

int main(void) { puts("hello from a lens"); }
