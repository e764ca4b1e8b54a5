version: 1
currency: EUR

prompts:
  greeting: Welcome to the road tax service.

questions:
  plate:
    ask: Please say the letters and numbers of your plate.
    retry:
      - Please say the plate again, with a word for each letter, such as B as in Bologna.
      - Once more, slowly, and with a word for each letter, such as M as in Milan, B as in Bologna.
    help: Say the whole plate from left to right, such as A, B, one two three, C, D.
    check:
      - I heard {plate:code}. Is that right?
      - I heard {plate:spelled}. Is that right?
    label: [plate, plate number]
    format: code
    confirm: always
    # The plate is read back anyway, so a poor guess costs no more than a refusal.
    threshold: 0.001
    pause: 1.0
    screen: registered
  card:
    ask: Please key in your card number, followed by the hash key.
    wrong_keys: Sorry, that is not a valid card number.
    no_match: Sorry, I can only take the number from your keypad.
    help: The number is the long one on your debit or credit card.
    input: keys
    check_digit: luhn
  expiry:
    ask: Now key in the card's expiry date, two digits for the month and two for the year.
    no_match: Sorry, I can only take the date from your keypad.
    help: For May 2031, you would key zero five three one.
    input: keys

forms:
  pay:
    label: road tax
    report: [amount, receipt]
    steps:
      - ask: plate
      - call: assess
        gives: [amount]
        outcomes:
          paid: This year's tax for {plate} is already paid.
      - confirm: The tax for {plate} is {amount:money}. Would you like to pay it by card now?
        no: Nothing has been charged.
      - ask: [card, expiry]
      - commit: pay
        gives: [receipt]
        outcomes:
          declined: {say: "Sorry, that card was declined.", clear: [card, expiry]}
          expired: {say: "Sorry, that card has expired.", clear: [card, expiry]}
      - say: You have paid {amount:money} for {plate}. Your receipt number is {receipt:code}.
