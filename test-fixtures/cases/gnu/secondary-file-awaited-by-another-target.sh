# A missing secondary file that waits to be made for one target does not make an earlier target stale.
printf '%s\n' '.SECONDARY:' 'all: old new' 'old: mid ; @echo $@' 'new: mid ; @echo $@' \
    'mid: | slow ; @echo $@; touch $@' '.PHONY: slow' 'slow: ; @sleep 0.1' > Makefile
touch -t 202001010000 old
make -j4
