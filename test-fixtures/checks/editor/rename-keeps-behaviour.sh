# A name that a sub-make's command line sets is renamed there too, or the rename is declined.
# Needs: python3
printf 'MODE ?= dev\n.PHONY: a b\na: ; @$(MAKE) -s b MODE=prod\nb: ; @echo $(MODE)\n' >Makefile
answer=$(lsp Makefile rename 'MODE)' '{"newName": "STAGE"}')
[[ $answer == *'"error"'* || $(grep -o STAGE <<<"$answer" | wc -l) == 3 ]]
