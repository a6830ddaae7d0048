MAKEFILE_LIST=above make -r 2>&1 | grep -c 'no makefile found'
