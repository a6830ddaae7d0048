# A prerequisite that fits a rule is its source in any folder, and the rule lends prerequisites and attributes.
mkdir d
touch d/x.in style
printf '.SUFFIXES: .in .out\n.in.out: style .SILENT\n\techo "$< | $>"\nx.out: d/x.in\n' > Makefile
make -r
