# A recipe that reads ../in from a scratch folder, and removes that, comes to rest.
echo 1 >in; printf 'out: in\n\tmkdir t && cd t && cat ../in >../out && cd .. && rmdir t\n' >Makefile
must make --remember; make --remember --explain; must not says mkdir make --remember
