"""A utility company's slots and back end, for tests that each bring their own `dialog.yaml`."""

import pytest

from tests.dialog.calls import Caller, bundle
from trunkline.application.definition import read_application
from trunkline.application.flow.reader import read_flow
from trunkline.dialog.backend import BackendError, Response
from trunkline.runtime.errors import InputError

APP = """\
version: 1
slots:
  amount: builtin:currency
  reading: builtin:number
  meter: builtin:digits
  day: builtin:date
  until: builtin:date
  time: builtin:time
  town: towns.tsv
  another: builtin:boolean
  expiry: {type: "builtin:digits?length=4", sensitive: true}
"""


class Company:
    def __init__(self, **answers):
        """An action's answer is a response, or None for a failure."""
        self.requests, self.answers = [], answers

    def sent(self, action):
        return [dict(each.values) for each in self.requests if each.action == action]

    def perform(self, request):
        self.requests.append(request)
        usual = Response(values={"balance": 80.5, "news": "Power is out in Austin"})
        if (answer := self.answers.get(request.action, usual)) is None:
            raise BackendError("it is down")
        return answer


def files(dialog):
    return bundle(app_yaml=APP, dialog_yaml=f"version: 1\n{dialog}")


def call(dialog, **answers):
    return Caller(office=Company(**answers), application=files(dialog))


def fault(dialog):
    with pytest.raises(InputError, match=r"^rail/dialog\.yaml:\d+: ") as caught:
        read_flow(read_application(files(dialog)))
    return str(caught.value)
