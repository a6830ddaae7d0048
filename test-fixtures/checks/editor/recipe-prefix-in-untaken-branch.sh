# The outline agrees with the build on what is a recipe.
# Needs: python3
printf 'ifdef NEVER\n.RECIPEPREFIX = >\nendif\nV = 1\n.PHONY: all\nall:\n\techo $(V)\n\tX=$(V) true\n' >Makefile
answer=$(lsp Makefile documentSymbol all)
[[ $answer == *'"V"'* && $answer != *'"X"'* ]]
