version: 1
slots:
  medicine: lists/medicines.txt
  animal: lists/animals.txt
  day: builtin:date
  time: builtin:time
  phone: builtin:phone
