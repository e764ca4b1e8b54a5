# What callers can tell the application, and the grammar or list that gives each value.
version: 1
slots:
  guests: builtin:number
  date: builtin:date
  time: builtin:time
  seating: lists/seating.csv
