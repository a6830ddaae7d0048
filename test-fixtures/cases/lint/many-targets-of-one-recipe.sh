# Only 64 targets of one template are expanded, and each that has the name of an action.
for action in t64 t65 clean; do
  printf 'define show\n$1: ; $(if $(filter %s,$1),echo,touch) $$@\nendef\n' $action >Makefile
  for name in $(seq -f t%g 100) clean; do echo "\$(eval \$(call show,$name))"; done >>Makefile
  make --lint=json | grep -o "'[a-z0-9]*' is an action" || echo nothing
done
