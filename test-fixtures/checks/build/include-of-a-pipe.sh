# A makefile that is a pipe, or a file of /proc, is read anew each time.
mkfifo p
printf '%s\n' 'include p' 'include p' 'all: ; @echo [$X]' >Makefile
(echo 'X += one' >p; sleep .5; timeout 5 sh -c 'echo "X += two" >p') &
must says '\[one two\]' make
echo 'all: ; @echo $(words $(sort $(file </proc/sys/kernel/random/uuid) $(file </proc/sys/kernel/random/uuid)))' >Makefile
[[ ! -e /proc/sys/kernel/random/uuid || $(make) == 2 ]]
