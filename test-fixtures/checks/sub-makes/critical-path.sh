# Of eight independent jobs, one is on the critical path, also below a sub-make at -j1. Load can make any job slow, so
# the path is compared with the jobs' own times.
mkdir lib; printf 'all: ; @$(MAKE) -s -C lib\n' >Makefile
printf 'all: 1 2 3 4 5 6 7 8\n1 2 3 4 5 6 7 8: ; @sleep .1\n' >lib/Makefile
make -j1 --profile=p.json | tee summary
must test "$(sed -n '/^Critical path/,/^$/p' summary | grep -c ' lib/[1-8] ')" = 1
awk 'NF > 1 { time = $(NF - 1) * ($NF == "s:" ? 1000 : 1) }
  /^Profile of/ { whole = time } /^Critical path/ { path = time }
  END { exit !(path >= 100 && path <= whole - 7 * 100 + 10) }' summary
