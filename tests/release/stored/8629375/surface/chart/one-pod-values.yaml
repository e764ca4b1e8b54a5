onePod: {enabled: true}
applications:
  travel: {}
