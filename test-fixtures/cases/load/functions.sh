# A loaded object adds functions, which get their arguments as built-in ones do and can call back into make.
. "$(dirname "$0")/plugin.inc"
compile 1 plugin.so
cat > Makefile <<'EOF'
EARLIER = $(show defined before the load)
WORD = hello
load ./plugin.so plugin.so
$(info loaded: $(.LOADED), $(filter load,$(.FEATURES)))
$(info $(EARLIER) $(show ) $(show a,$(WORD)) $(pair a,b,c) $(quoted $(WORD),x))
$(info $(call show) $(call quoted,$(WORD)) $(foreach w,1 2,$(expand <$w $(expand $(WORD))>)))
$(read-elsewhere LATER = $$(warning expanded later))
$(read-elsewhere $$(warning read now))
all: LOCAL = local
all: ; @echo '$(expand $@ $(LOCAL))'
few: ; @echo $(pair one)
stop: ; @echo $(read-elsewhere $$(error from inside))
EOF
make all 2>&1
make few 2>&1 | tail -n 1
make stop 2>&1 | tail -n 1
