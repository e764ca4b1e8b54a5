version: 1

prompts:
  greeting: Welcome to the sample bank, where every figure is made up.
  start: How may I help you?
  start_help: I can help with {options}.

questions:
  customer_number:
    ask: First, please say or key your six-digit customer number. The sample one is 2 4 6 8 0 1.
    brief: Your customer number?
    retry: Please say the six digits of your customer number, or key them in.
    help: It is at the top of your statement. If you cannot find it, say agent.
    label: customer number
    format: code
    echo: ""
  pin:
    ask: Please key in your four-digit PIN. The sample PIN is 1 2 3 4.
    no_match: Sorry, I can only take your PIN from the keypad.
    help: If you have forgotten your PIN, say agent.
    label: PIN
    input: keys
  new_pin:
    ask: Please key in a new PIN of four digits.
    again: Key in the new PIN once more.
    no_match: Sorry, I can only take your PIN from the keypad.
    help: Choose four digits that are not all the same, and not in a row.
    label: new PIN
    input: keys
  account:
    ask: "Which account: checking, savings or credit card?"
    brief: Which account?
    echo: ""
  card:
    ask: "Which card shall I stop: your debit card, your credit card, or both?"
    brief: Debit, credit or both?
    echo: ""
  security:
    ask: Which stock or fund?
    help: Name a company, such as Apple, an index, such as the Dow Jones, or say investment funds.
    unknown: Sorry, I have no quote for that.
    label: [stock or fund, stock, fund, company]
    echo: ""
  order: {ask: "Which order?", echo: ""}
  count: {ask: "How many transactions?", label: number of transactions, echo: ""}
  since: {ask: "Since when?", label: date, echo: ""}

forms:
  sign_in:
    steps:
      - ask: [customer_number, pin]
      - call: verify
        gives: [customer]
        outcomes:
          # It does not say which is wrong, so that nobody can try out customer numbers.
          wrong: {say: That number and PIN do not match., clear: [customer_number, pin]}

  balance:
    label: your balance
    needs: sign_in
    steps:
      - ask: account
      - {call: balance, gives: [checking, savings, owed]}
      - say: >-
          [Your checking account has {checking:money}.]
          [Your savings account has {savings:money}.]
          [You owe {owed:money} on your credit card.]

  transactions:
    label: recent transactions
    needs: sign_in
    takes: [count, since]
    steps:
      - ask: account
      - call: transactions
        gives: [heading, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10]
        outcomes:
          none: There are no transactions[ since {since}].
      - say: >-
          {heading}[ since {since}], the newest first.
          [{t1.date:date}, {t1.amount:money} {t1.party}.]
          [{t2.date:date}, {t2.amount:money} {t2.party}.]
          [{t3.date:date}, {t3.amount:money} {t3.party}.]
          [{t4.date:date}, {t4.amount:money} {t4.party}.]
          [{t5.date:date}, {t5.amount:money} {t5.party}.]
          [{t6.date:date}, {t6.amount:money} {t6.party}.]
          [{t7.date:date}, {t7.amount:money} {t7.party}.]
          [{t8.date:date}, {t8.amount:money} {t8.party}.]
          [{t9.date:date}, {t9.amount:money} {t9.party}.]
          [{t10.date:date}, {t10.amount:money} {t10.party}.]

  quote:
    label: a stock quote
    needs: sign_in
    steps:
      - ask: security
      - {call: quote, gives: [price, points, move, funds]}
      - say: >-
          [{security} is at {price:money}, {move}.]
          [The {security} is at {points:number} points, {move}.]
          [The Growth Fund is at {funds.growth:money}, the Income Fund at {funds.income:money},
          the Bond Fund at {funds.bond:money}, and the Global Fund at {funds.global:money}.]

  order_status:
    label: the status of an order
    needs: sign_in
    takes: [order]
    steps:
      - call: orders
        gives: [card_due, checks_sent, trade]
        outcomes:
          none: You have no such order.
      - say: >-
          [Your new card should reach you by {card_due:date}.]
          [Your checkbook was mailed on {checks_sent:date}.]
          [Your order for {trade.shares:number} shares of {trade.name} was filled on
          {trade.date:date}, at {trade.price:money} a share.]

  pin_change:
    label: a PIN change
    needs: sign_in
    steps:
      - ask: new_pin
      - commit: change_pin
        outcomes:
          weak: {say: That PIN is too easy to guess., clear: new_pin}
          same: {say: That is your PIN already., clear: new_pin}
      - say: Your PIN has been changed.

  stop_card:
    label: stopping a card
    needs: sign_in
    report: [reference]
    steps:
      - ask: card
      - call: card_state
        gives: [cards]
        outcomes:
          stopped: That has been stopped already.
      - confirm: I will stop your {cards}. This cannot be undone. Shall I go ahead?
        brief: Stop your {cards} for good?
        no: Nothing has been stopped.
      - commit: stop_card
        gives: [reference]
      - say: >-
          I have stopped your {cards}, and a replacement is on its way. Your reference is
          {reference:code}.

  fraud:
    label: reporting fraud
    steps:
      - end: transfer
        say: I'm sorry to hear that. I'll put you through to our fraud team right away.

  forgot_pin:
    label: a forgotten PIN
    steps:
      - confirm: Only our staff can help with a forgotten or blocked PIN. Shall I put you through?
        brief: Shall I put you through?
        no: Okay.
      - end: transfer
        say: I'll put you through now.

replies:
  greeting: Hello.
