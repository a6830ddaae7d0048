# Only 64 targets of one template are expanded, and each that has the name of an action.
cat >Makefile <<'EOF'
define show
$1: ; @echo $$@
endef
EOF
for name in $(seq -f t%g 100) clean; do echo "\$(eval \$(call show,$name))"; done >>Makefile
make --lint=json | grep -o "'[a-z0-9]*' is an action" | tail -n 3
