# Needs: python3
printf '.PHONY: all build\nall:\n\t$(MAKE) build\nbuild:\n\t@echo\n' >Makefile
lsp Makefile definition 'ild
build' | grep -q '"line": 3'
