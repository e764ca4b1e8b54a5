# A bank's voice portal, after the Unicredit service in Facco et al., "Design and evaluation of
# acoustic and language models for large scale telephone services", section 2.1.2.
version: 1
slots:
  account: lists/account.tsv
  card: lists/card.tsv
  security: lists/security.tsv
  order: lists/order.tsv
  count: builtin:number
  since: {type: "builtin:date", dates: past}
  customer_number: builtin:digits?length=6
  # Only keys give a PIN. One that is spoken must still be known for a PIN, and kept out of sight.
  pin: {type: "builtin:digits?length=4", sensitive: true}
  new_pin: {type: "builtin:digits?length=4", sensitive: true}
