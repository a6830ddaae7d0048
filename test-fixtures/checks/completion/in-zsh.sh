# Completion in a real zsh: targets with colons, variables, values of options; and nothing runs.
# Needs: zsh python3
python3 "$(dirname "$HELPERS")/terminal.py" zsh
