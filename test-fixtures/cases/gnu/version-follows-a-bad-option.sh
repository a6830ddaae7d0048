# zsh's completion asks the first of these.
for options in '-v -f' '--bogus --version' '-v -j0' '-v -Onever' --bogus; do
  make $options > said 2> /dev/null
  echo "$? $(head -n 1 said | cut -c 1-14)"
done
