# "folder/.." stays in a name when the folder is a link, since removing it would name another file.
mkdir -p real/deep
ln -s real/deep link
touch x.h real/x.h
printf '#include "%s"\n' link/../x.h real/deep/../../x.h > t.c
makedepend -f- t.c
