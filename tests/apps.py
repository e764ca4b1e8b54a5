"""A small application for the gateway's tests. It needs no training and no back end."""

FILES = {
    "app.yaml": """version: 1
slots:
  drink: drinks.txt
  pin: {type: "builtin:digits?length=4", sensitive: true}
""",
    "drinks.txt": "coffee\norange juice\nhot chocolate\n",
    "dialog.yaml": """version: 1
prompts:
  greeting: Welcome to the kiosk.
  goodbye: Goodbye.
questions:
  drink: {ask: "Would you like coffee, orange juice, or hot chocolate?", confirm: never}
  pin: Your PIN?
forms:
  order:
    steps:
      - ask: [drink, pin]
      - confirm: Shall I pour it?
""",
}


def write_kiosk(folder, **changed):
    """A keyword is a file's name without its suffix."""
    folder.mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_text(changed.get(name.partition(".")[0], text))
    return folder
