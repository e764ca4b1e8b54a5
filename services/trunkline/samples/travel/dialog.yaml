version: 1

prompts:
  start:
    - >
      Hello there, please tell me about the first leg of your trip. For example you can say, I want
      to fly from Los Angeles to Chicago leaving next Tuesday.
    - Please tell me about your trip.
  start_retry:
    - Tell me where you want to fly from and to, such as, from Boston to Denver.
    - Please say just the city that you want to fly to.
  start_help: I can book a one-way or a round trip. Say where and when you want to fly, in any order.
  decline: Sorry, I can only book flights.
  more: Would you like to book another trip?

replies:
  hello: Hello.
  thanks: You're welcome.
  details: >
    [The flight out is on {outbound.airline}, {outbound.route}. It leaves {origin} at
    {outbound.departs:time} and reaches {destination} at {outbound.arrives:time}, and costs
    {outbound.fare:money} a person.]
    [The flight back is on {inbound.airline}, {inbound.route}. It leaves at {inbound.departs:time}
    and arrives at {inbound.arrives:time}, and costs {inbound.fare:money} a person.]

questions:
  origin:
    label: [departure city, origin, departure airport]
    names: lists/airport_names.tsv
    ask: Where are you leaving from?
    brief: From where?
    retry:
      - Which city or airport are you leaving from?
      - Please say the city that you are leaving from, with its state or country.
    help: Say a city, such as Boston or Duluth Minnesota, or an airport, such as O'Hare.
    unknown: Sorry, I don't know the place that you are leaving from.
    echo: from {origin}
    # To ask about a poor guess takes no longer than to ask again, and a "no" rules it out.
    threshold: 0.1
  destination:
    label: [destination, arrival city, arrival airport]
    names: lists/airport_names.tsv
    ask: Where would you like to go?
    brief: To where?
    retry:
      - Which city or airport are you flying to?
      - Please say the city that you are flying to, with its state or country.
    help: Say a city, such as Denver or Paris France, or an airport, such as Heathrow.
    unknown: Sorry, I don't know the place that you are going to.
    echo: to {destination}
    threshold: 0.1
  date:
    label: [date, departure date, day]
    ask: Flying from {origin} to {destination} on what date?
    retry: Please say the month and the day that you want to leave, such as May fourth.
    help: You can say a date, such as May fourth, or a day, such as tomorrow or next Tuesday.
    unknown: Sorry, I need one particular day.
    echo: leaving on {date:words}
  time:
    label: [time, departure time]
    format: time
    hours: 7-19
    ask: What time would you like to leave on {date:words}?
    brief: What time on {date:words}?
    retry: Please say morning, afternoon, evening, or any time.
    help: You can say a time, such as nine A M, or a part of the day, or any time.
    "no": any time
    # The flights on offer say their times.
    echo: ""
  trip:
    label: [kind of trip]
    ask: Would you like a return flight?
    retry: Please say one way or round trip.
    "yes": return
    "no": one way
    check: ["{trip}. Is that right?"]
    echo: ""
  return_date:
    label: [return date, return day]
    ask: On what date would you like to fly back from {destination}?
    brief: Back on what date?
    retry: Please say the month and the day that you want to come back, such as May tenth.
    help: You can say a date, such as May tenth, or how long you are staying, such as a week.
    unknown: Sorry, I need one particular day.
    echo: coming back on {return_date:words}
    after: date
    sets: {trip: return}
  stay:
    label: length of stay
    check: A stay of {stay} days. Is that right?
    echo: ""
    sets: {trip: return}
  return_time:
    label: return time
    format: time
    hours: 7-19
    ask: What time would you like to fly back on {return_date:words}?
    brief: Back at what time on {return_date:words}?
    retry: For the flight back, please say morning, afternoon, evening, or any time.
    help: You can say a time, such as six P M, or a part of the day, or any time.
    "no": any time
    echo: ""
  arrival_time:
    format: time
    echo: arriving {arrival_time}
    hours: 8-19
  airline:
    echo: on {airline}
  cabin:
    label: [class, cabin]
    echo: in {cabin}
  passengers:
    label: [number of passengers, passengers, number of tickets]
    unknown: Sorry, I can book for up to nine people.
    echo: for {passengers:words}
    format: number

forms:
  book:
    label: booking a flight
    takes: [stay, arrival_time, airline, cabin, stops, passengers]
    report: [outbound.departs, outbound.flights, inbound.departs, inbound.flights, total, reference]
    steps:
      - ask: [origin, destination]
      - call: check_route
        with: [origin, destination]
        outcomes:
          same_place: {say: "You are leaving from {origin}.", clear: destination}
      - ask: date
      - call: check_date
        with: date
        outcomes:
          past: {say: "Sorry, {date:words} has passed.", clear: date}
      - ask: time
        if: not arrival_time
      - choose: outbound
        label: [flight, flight out, outbound flight]
        from: search_outbound
        with: [origin, destination, date, time, arrival_time, airline, cabin, stops]
        gives: outbound_news
        found: "{outbound_news}"
        found_one: "{outbound_news}"
        offer: >
          [The {position:ordinal} is on] {outbound.airline}, {outbound.route}, leaving at
          {outbound.departs:time} and arriving at {outbound.arrives:time}[ on
          {outbound.other_day:date}], for {outbound.fare:money}.
        pick:
          - Which one would you like?
          - Please say which, such as the first one, or ask for something earlier or later.
        picks:
          cheapest: lowest rank.fare
          earliest: lowest rank.early
          latest: lowest rank.late
          shortest: lowest rank.minutes
        match: {time: departs, airline: airline}
      - say: Okay, the {outbound.departs:time} on {outbound.airline}.
      - ask: trip
      - call: end_of_stay
        if: trip = return and stay
        with: [date, stay]
        gives: return_date
      - ask: return_date
        if: trip = return
      - call: check_return
        if: trip = return
        with: [date, return_date]
        outcomes:
          before_leaving:
            say: That would be coming back on {return_date:words}, before you leave on {date:words}.
            clear: return_date
      - ask: return_time
        if: trip = return
      - choose: inbound
        if: trip = return
        label: [return flight, flight back]
        from: search_inbound
        with: [origin, destination, return_date, return_time, airline, cabin, stops, outbound]
        gives: inbound_news
        outcomes:
          too_soon: {say: No flight back on that day leaves after you land., clear: return_date}
        found: "{inbound_news}"
        found_one: "{inbound_news}"
        offer: >
          [The {position:ordinal} is on] {inbound.airline}, {inbound.route}, leaving at
          {inbound.departs:time} and arriving at {inbound.arrives:time}[ on
          {inbound.other_day:date}], for {inbound.fare:money}.
        pick:
          - Which flight back would you like?
          - Please say which flight back, such as the first one, or ask for earlier or later ones.
        pick_one: Would you like this flight back?
        picks:
          cheapest: lowest rank.fare
          earliest: lowest rank.early
          latest: lowest rank.late
          shortest: lowest rank.minutes
        match: {return_time: departs, time: departs, airline: airline}
      - call: quote
        gives: [tickets, total]
      - confirm: >
          That's {tickets} from {origin} to {destination}, leaving on {date:words} at
          {outbound.departs:time} on {outbound.airline}[, and coming back on {return_date:words} at
          {inbound.departs:time} on {inbound.airline}]. The total is {total:money}. Shall I book it?
      - commit: book
        gives: reference
      - say: >
          You're booked. Your reference is {reference:code}. This is a sample timetable, so no
          ticket has been issued.
