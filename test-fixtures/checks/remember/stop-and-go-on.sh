# A traced shell can be stopped and continued.
cat >job.sh <<'END'
sh -c 'echo $$ >pid; kill -STOP $$; echo on >>log' &
until [ -s pid ] && grep -qi 'State:.*stop' /proc/$(cat pid)/status; do sleep .02; done
sleep .1; echo stopped >>log; kill -CONT $(cat pid); wait
END
echo 'all: ; sh job.sh' >Makefile
must make --remember
[[ $(xargs <log) == 'stopped on' ]]
