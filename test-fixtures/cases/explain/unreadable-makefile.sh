# A makefile that cannot be read counts as missing, and the answer says why.
ln -s loop loop
printf '%s\n' 'include loop' 'all: ; @:' > Makefile
make -r --explain | grep loop
echo 'loop: ; rm $@; touch $@' >> Makefile
make -r --explain | grep loop
make -r --explain=json | grep unreadable
