# -dk names the jobs that -dq kills, and under -dp one seed gives one order.
printf 'all: slow bad\nslow:\n\t@sleep 20\nbad:\n\t@false\nmany: a b c d e f g h\na b c d e f g h:\n\t@echo $@\n' > Makefile
make -r -j2 -dqk
order() { make -r -dp RANDOM_ORDER=1 RANDOM_SEED=7 many | tr -d '\n'; }
test "$(order)" = "$(order)" && test "$(order)" != abcdefgh && echo shuffled alike
make -r -dpl RANDOM_DELAY=1 a | sed 's/sleep [01]/sleep N/'
