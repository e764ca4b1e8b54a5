"""A newcomer's application, with a handful of examples."""

import datetime

from trunkline.application.catalog import read_folder
from trunkline.application.definition import read_application

TODAY = datetime.date(2027, 5, 3)  # A Monday.
FILES = {
    "app.yaml": """version: 1
slots:
  origin: city.tsv
  destination: city.tsv
  date: builtin:date
  bought: {type: "builtin:date", dates: past}
  time: builtin:time
  seats: builtin:number
  deck: deck.abnf
""",
    "city.tsv": "Boston\tBOS\nDenver\tDEN\nLos Angeles\tLAX\nLas Vegas\tLAS\nPortland\tPWM\n"
    "Portland\tPDX\t3\nPortland Maine\tPWM\nSt. Louis\tSTL\nJFK\tJFK\nParis\nDallas\tDFW\n"
    "Duluth\tDLH\t0.00000001\nWalla Walla\tALW\t0.00000001\n",
    "deck.abnf": "#ABNF 1.0;\nlanguage en; root $deck;\n"
    "$deck = (upstairs | upper deck) {upper} | (downstairs | lower deck) {lower};",
    "examples/all.txt": """## book
I want a bus from {origin} to {destination}
book {seats} seats to {destination} on {date}
I need to get to {destination} {date} at {time}
a ticket from {origin} please
I'd like to book a trip and sit {deck}
## refund
I want my money back
can I get a refund
refund the ticket that I bought {bought}
""",
}


def write_application(folder, changes=None):
    for path, content in (FILES | (changes or {})).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_application(read_folder(folder))
