version: 1
slots:
  origin: cities.tsv
  destination: cities.tsv
  date: builtin:date
  pin: "builtin:digits?length=4"
