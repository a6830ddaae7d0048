# A macro that reaches a run-time macro or a Make+ function through others has the right value in every recipe.
cat > Makefile <<'EOF'
FIXED = $(quote a\ b) $(findword x,x)
OWN = $(FIXED) $(.TARGET) $(.STEM,F) $(defined .SOURCE)
all: d/one.x two.x
%.x:
    @echo '$(OWN)'
EOF
make
