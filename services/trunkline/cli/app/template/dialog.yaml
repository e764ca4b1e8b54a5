# How a call goes.
version: 1

prompts:
  greeting: Welcome to the Corner Table.

questions:
  guests:
    ask: How many guests will there be?
    label: [number of guests, guests]
    echo: a table for {guests}
  date:
    ask: What day would you like to come?
    brief: What day?
    retry: Please say a day, such as tomorrow or May fourth.
    label: [day, date]
    echo: on {date}
  time:
    ask: At what time?
    hours: 11-22
    echo: at {time}
  seating: Would you like to sit inside, or on the terrace?

forms:
  reserve:
    label: a table
    steps:
      - ask: [guests, date, time, seating]
      - confirm: A table for {guests} on {date} at {time}, {seating}. Is that right?
      - say: We look forward to seeing you.
