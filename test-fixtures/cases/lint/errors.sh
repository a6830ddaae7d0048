make --lint 2>&1; echo "status $?"
printf 'a:\nnonsense\n' > Makefile
make --lint 2>&1; echo "status $?"
echo '$(error set ARCH)' > Makefile
make --lint=json 2>&1; echo "status $?"
make --lint=xml 2>&1; echo "status $?"
make --lint --graph 2>&1; echo "status $?"
