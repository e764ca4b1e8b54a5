version: 1
slots:
  origin: [lists/city.tsv, lists/city_state.tsv, lists/airport.tsv, lists/city_airport.tsv]
  destination: [lists/city.tsv, lists/city_state.tsv, lists/airport.tsv, lists/city_airport.tsv]
  region: lists/state.tsv
  date: builtin:date
  return_date: builtin:date
  stay: grammars/stay.abnf
  time: [builtin:time, grammars/time_range.abnf]
  return_time: [builtin:time, grammars/time_range.abnf]
  arrival_time: [builtin:time, grammars/time_range.abnf]
  airline: lists/airline.tsv
  cabin: lists/cabin.tsv
  trip: lists/trip.tsv
  stops: lists/stops.tsv
  passengers: lists/passengers.tsv
  choice: grammars/choice.abnf
language_model:
  compounds: [lists/city_state.tsv, lists/city_airport.tsv]
