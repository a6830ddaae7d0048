# Completion in a real fish: targets with colons, variables, values of options; and nothing runs.
# Needs: fish python3
python3 "$(dirname "$HELPERS")/terminal.py" fish
