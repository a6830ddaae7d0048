# Completion in a real bash: targets with colons, variables, values of options; and nothing runs.
# Needs: bash python3
python3 "$(dirname "$HELPERS")/terminal.py" bash
