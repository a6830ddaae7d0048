printf '%s\n' 'define outer' 'define inner :=' 'text' '$$(warning here)' 'endef' 'endef' '$(eval $(outer))' 'all: ; @:' > Makefile
make 2>&1
