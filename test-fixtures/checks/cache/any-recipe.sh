# Files, modes, links, folders, removals and both streams come back, each command's output after its echo.
cat >Makefile <<'END'
out: in
	mkdir -p made/empty; cp in made/tool; chmod 750 made/tool; ln -s made/tool link; echo first
	rm -f stale; ln in twin; echo second >&2; cp in $@
END
echo 1 >in; show() { find . -mindepth 1 -printf '%p %y %m %l %n\n' | sort; cat out; }
touch stale; must make --cache >../out 2>../err; before=$(show); rm -r made link twin out; touch stale
must make --cache >../out2 2>../err2; must grep -q '1 hit, 0 misses' ../err2
must cmp ../out ../out2; must grep -q second ../err2
[[ $(show) == "$before" ]] && make -q
