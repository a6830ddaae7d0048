# Completion does not show the values of the environment.
# Needs: python3
printf 'all: ; @echo $(API_)\n' >Makefile
answer=$(API_TOKEN=hunter2 lsp Makefile completion ')')
[[ $answer == *label* && $answer != *hunter2* ]]
