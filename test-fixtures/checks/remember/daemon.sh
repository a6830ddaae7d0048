# A process that outlives the build does not hold make or its output up, and goes on opening files.
cat >daemon.sh <<'END'
until [ -e go ]; do sleep .05; done
cat in >done
END
printf 'out: ; setsid sh daemon.sh >/dev/null 2>&1 </dev/null & touch $@\n' >Makefile; echo 1 >in
for option in --remember --skip-unchanged; do
  rm -f out go done
  must timeout 20 sh -c "make $option | cat"
  touch go; must soon grep -q 1 done
done
