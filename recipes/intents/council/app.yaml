version: 1
slots:
  street: lists/streets.txt
  item: lists/items.txt
  day: builtin:date
  ticket: "builtin:digits?length=6"
