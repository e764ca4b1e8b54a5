version: 1
slots:
  origin: [lists/city.tsv, lists/city_state.tsv, lists/airport.tsv, lists/city_airport.tsv]
  destination: [lists/city.tsv, lists/city_state.tsv, lists/airport.tsv, lists/city_airport.tsv]
  region: lists/state.tsv
  date: builtin:date
  return_date: builtin:date
  stay: grammars/stay.abnf
  # The range comes first, since the built-in would take "by noon" for noon.
  time: [grammars/time_range.abnf, builtin:time]
  return_time: [grammars/time_range.abnf, builtin:time]
  arrival_time: [grammars/time_range.abnf, builtin:time]
  airline: lists/airline.tsv
  cabin: lists/cabin.tsv
  trip: lists/trip.tsv
  stops: lists/stops.tsv
  passengers: lists/passengers.tsv
  choice: grammars/choice.abnf
language_model:
  compounds: [lists/city_state.tsv, lists/city_airport.tsv]
