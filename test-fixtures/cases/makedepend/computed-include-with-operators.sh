# A computed include may use nested calls, # and ##.
mkdir board
touch board/rev2.h board/pins_uart.h plain.h
cat > t.c <<'EOF'
#define TEXT(x) #x
#define QUOTE(x) TEXT(x)
#define GLUE(a, b) a ## b
#define BOARD(n) QUOTE(board/GLUE(rev, n).h)
#define PINS(unit) <pins_ ## unit.h>
#define plain wrong
#include BOARD(2)
#include PINS(uart)
#include TEXT(plain.h)
#include NOTHING
EOF
makedepend -f- -Iboard t.c 2>&1
