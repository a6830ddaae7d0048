# A fragment that no root reads still finds what the workspace defines.
# Needs: python3
mkdir -p infra pkg/a; echo 'autopackage = $(info $1)' >infra/common.mk
printf 'A_VERSION = 1\n$(eval $(autopackage))\n' >pkg/a/a.mk
says 'common\.mk' bash -c '. "$HELPERS"; lsp pkg/a/a.mk definition autopackage'
