version: 1
slots:
  medicine: medicines.tsv
  branch: branches.tsv
  pet: pets.txt
  date: builtin:date
  time: builtin:time
  born: {type: "builtin:date", dates: past}
  chip: "builtin:digits?length=5"
  visitors: builtin:number
