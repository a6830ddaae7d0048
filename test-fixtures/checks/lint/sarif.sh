# SARIF names its rules, encodes file names, counts characters, doubles braces, and has related places and fixes.
# Needs: python3
mkdir 'a b'
printf 'include a\\ b/é.mk\n.PHONY: all x{1}\nall:\r\n\techo 😀; make x\r\nx{1}: ; one\nx{1}: ; two\n' >Makefile
printf 'clean:\r\n\trm -f x\r\n' >'a b/é.mk'
make --lint=sarif --no-sub-makes >log; must test $? = 1
python3 - <<'END'
import json, os
log = json.load(open("log"))
(run,) = log["runs"]
assert log["version"] == "2.1.0" and run["columnKind"] == "unicodeCodePoints"
assert run["originalUriBaseIds"]["SRCROOT"]["uri"] == f"file://{os.getcwd()}/"
rules = run["tool"]["driver"]["rules"]
assert all(rule["shortDescription"]["text"] for rule in rules)
assert all(rules[result["ruleIndex"]]["id"] == result["ruleId"] for result in run["results"])
results = {result["ruleId"]: result for result in run["results"]}

region = results["bare-make"]["locations"][0]["physicalLocation"]["region"]
assert region == {"startLine": 4, "startColumn": 10, "endLine": 4, "endColumn": 14}, region

(change,) = results["missing-phony"]["fixes"][0]["artifactChanges"]
assert change["artifactLocation"] == {"uri": "a%20b/%C3%A9.mk", "uriBaseId": "SRCROOT"}, change
assert change["replacements"][0]["insertedContent"]["text"] == ".PHONY: clean\r\n", change

assert "x{{1}}" in results["overridden-recipe"]["message"]["text"]
(related,) = results["overridden-recipe"]["relatedLocations"]
assert related["message"]["text"] and related["physicalLocation"]["region"]["startLine"] in (5, 6)
END
