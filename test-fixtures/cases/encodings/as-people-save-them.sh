# However an editor saved a makefile and what it includes, and wherever they lie, the result is that of clean files.
printf 'WORDS = one \\\n    two\n# a comment\ninclude part.mk\n' > main
printf 'all:\n\t@echo ${WORDS} \\\n\tna\303\257ve\n\t@echo end\n' > part
plain() { cat; }
marked() { printf '\357\273\277'; cat; }
crlf() { sed 's/$/\r/'; }
unended() { printf %s "$(cat)"; }
utf16le() { marked | crlf | iconv -f UTF-8 -t UTF-16LE; }
utf16be() { marked | iconv -f UTF-8 -t UTF-16BE; }
utf16unmarked() { iconv -f UTF-8 -t UTF-16LE; }
folder=$(printf 'a folder/\320\277\320\260\320\277\320\272\320\260 (1)')
mkdir -p "$folder"
for dialect in gnu bsd plus; do
    for form in plain marked crlf unended utf16le utf16be utf16unmarked; do
        $form < main > "$folder/Makefile"
        $form < part > "$folder/part.mk"
        echo $dialect $form $(cd "$folder" && make --dialect=$dialect 2>&1)
    done
done
