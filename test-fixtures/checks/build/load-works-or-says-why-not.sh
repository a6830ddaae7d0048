# .FEATURES names `load` just if make can load objects. A static make says in one line that it cannot.
echo 'all: ; @echo $(filter load,$(.FEATURES))' >Makefile
if [[ $(make) == load ]]; then
  must says 'none.so.*(No such file|cannot open|not found)' make --eval='load ./none.so'
else
  must says '^make: .*linked statically' make --eval='load ./none.so'
fi
