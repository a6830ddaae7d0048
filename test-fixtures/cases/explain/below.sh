# In a sub-make, places carry their folder, and a failed command can be run again.
. "${0%/*}/prelude"
mkdir -p app/deep
printf '.PHONY: app\nexport MODE = debug\napp: ; @$(MAKE) -s -C app $(GOAL)\n' > Makefile
printf 'check:\n\t@test -f $(MODE).log\ninclude ../rules.mk\nlacking: a.x\nnone: ; @$(MAKE) -C deep\n' > app/Makefile
echo '%.x: %.y ; cp $< $@' > rules.mk
show make --diagnostics=rich
show make --progress
show make --diagnostics=rich GOAL=lacking
show make --diagnostics=rich GOAL=none
echo stray >> rules.mk
show make --diagnostics=rich -s -C app
show make --progress
echo 'all: ; @env | grep -c MEMAKE_; echo $(filter MEMAKE_%,$(.VARIABLES))' > app/Makefile
show make
show make --diagnostics=rich
