# --lint=short gives one line for each finding, with a file name that holds where make was started.
mkdir -p top/inc
printf '\357\273\277A = é # note\n.PHONY: all\ninclude more.mk\nall: ; echo $(A)/\n' > top/Makefile
printf '.PHONY: b\nb:\n\techo \351\240\351; \\\n\t  make x\n' > top/inc/more.mk
make --lint=short -C top -I inc --no-sub-makes | cut -d' ' -f1; cd top
make --lint=short -I inc --no-sub-makes > ../out; echo "status $?"
sed 's/: .* \[/: ... [/' ../out
