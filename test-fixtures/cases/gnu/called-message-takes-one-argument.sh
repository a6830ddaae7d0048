printf '%s\n' '$(call info,one,two)$(call warning,one,two)$(info one,two)$(call error,one,two)' > Makefile
make 2>&1
