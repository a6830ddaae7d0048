# A value of the environment is not stored among the arguments of `date`.
export TOK=hunter2secret; echo x >in; printf 'all: out\n\t@date +%%Y-$$TOK\nout: in\n\tcp in out\n' >Makefile
for i in 1 2 3; do make --skip-unchanged; sleep .05; done; must not grep -rla hunter2secret ~/.cache/memake
