# A target below ~/.cache that is gone is made again.
echo 1 >in; printf '$(HOME)/.cache/b/out: in\n\tmkdir -p $(@D); cp $< $@\n' >Makefile
for i in 1 2 3; do must make --skip-unchanged; sleep .05; done
rm -r ~/.cache/b; must make --skip-unchanged; must test -e ~/.cache/b/out
