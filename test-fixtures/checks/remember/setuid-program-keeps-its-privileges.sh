# A setuid program that a recipe or a $(shell) runs by its path may gain privileges, as under a plain make.
cp "$(command -v grep)" look; chmod u+s look
printf 'U := $(shell ./look NoNewPrivs /proc/self/status)\nall:\n\t@echo $(U); ./look NoNewPrivs /proc/self/status\n' >Makefile
must says NoNewPrivs make
(($(id -u) == 0)) || must test "$(make --remember)" = "$(make)"
must says NoNewPrivs make --remember
