# Under .ONESHELL a script keeps its own else and its relative indentation, and loses its comments.
cat > Makefile <<'EOF'
.ONESHELL:
all:
    # not the first line
    @if false; then
        echo no
    else
        echo yes
    fi
    cat <<END
    flush
    END
EOF
make
printf 'SHELL = /bin/echo\n.SHELLFLAGS =\n.ONESHELL:\nall:\n    @a\n      b\n' > Makefile
make
