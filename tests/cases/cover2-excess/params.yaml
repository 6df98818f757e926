# Amounts in $m. 828 with 802.A.4 and 816: the fund is the REQUIRED contributions, and a survivor's excess may be withdrawn and
# cannot be mutualized. 100+900 against 600+450 fails by 50.
inputs: inputs
report: stress
