# A result that holds the name of the checkout's folder does not serve another checkout.
mkdir one; cd one; echo 'basename "$(pwd)"' >g.sh
printf 'all: p q\np: ; basename $(CURDIR) >$@\nq: g.sh; sh g.sh >$@\n' >Makefile; cp -r . ../two
must make --cache; cd ../two; must make --cache; must test "$(cat p q | xargs)" = 'two two'
