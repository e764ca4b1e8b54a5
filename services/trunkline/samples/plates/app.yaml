# Road tax by telephone, after the ACI service in Facco et al., "Design and evaluation of acoustic
# and language models for large scale telephone services", section 2.1.1.
version: 1
slots:
  plate: grammars/plate.abnf
  card: {type: "builtin:dtmf/digits?minlength=13;maxlength=19", sensitive: true}
  expiry: {type: 'builtin:dtmf/alphanum?pattern=(0[1-9]|1[0-2])\d\d', sensitive: true}
