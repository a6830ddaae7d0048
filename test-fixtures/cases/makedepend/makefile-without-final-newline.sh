# The delimiter gets a line of its own, even after an unfinished or continued last line.
touch t.c
for text in 'all:' 'LIST = a \\\n' 'all:\n# GENERATED DEPENDENCIES. DO NOT DELETE.'; do
  printf "$text" > makefile
  makedepend -c t.c
  cat makefile
done
