# A recipe that leaves an existing file alone does not overwrite the user's file when it is restored.
echo default >def; bad=
for command in 'cp -n def conf' 'cp -u def conf' 'cp def t; mv -n t conf; rm -f t' 'ln -s def conf || true'; do
  rm -f o conf; printf 'o: ; %s; touch $@\n' "$command" >Makefile
  must make --cache; rm o conf; echo mine >conf; must make --cache
  [[ $(<conf) == mine ]] || { echo "LOST by: $command"; bad=1; }
done
[[ ! $bad ]]
