cat > Makefile <<'EOF'
list := a b
blank := $(nothing) $(nothing)
$(info $(filter $(eval list := b c)c,$(list)))
$(info $(filter $(list),$(eval list := a)a b c))
$(info $(if $(blank),blank holds)$(if  , no, and written space does not))
$(info $(foreach list,x y,$(words $(list))$(filter-out x,$(list))))
$(info $(filter list,$(.VARIABLES)))
all: list := own
all: ; @echo $(firstword $(list)) $(filter o%,$(list)) $(if $(list),$(notdir $@))
short: ; @echo $(filter $(list))
EOF
make all short
