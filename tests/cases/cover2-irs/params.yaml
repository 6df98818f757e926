# Amounts in $m. 8G07.1(i)(a) (and 8H07.1(i)(a)): the members' fund ALONE is sized to the two largest losses. 828 is for Base.
# 900 against 500+450 fails.
inputs: inputs
report: stress
rulebook: irs-2012
