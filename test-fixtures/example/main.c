#include "greeting.h"

int main(void) {
    greet("memake");
    return 0;
}
