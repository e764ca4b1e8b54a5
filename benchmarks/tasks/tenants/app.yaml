# A landlord's line for tenants. It and turns.tsv are model-written, and nothing is tuned on them.
version: 1
slots:
  fixture: lists/fixtures.txt
  day: builtin:date
  amount: builtin:currency
