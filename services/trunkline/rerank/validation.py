"""Tests that an interpretation must pass."""

import functools
from typing import Any

from trunkline.application.check_digits import passes_luhn
from trunkline.language.understanding.addresses import AddressList, is_address
from trunkline_client._proto.grammar_pb2 import Validation


class Validator:
    def __init__(self, validation: Validation) -> None:
        self._luhn = validation.check_digit == Validation.CHECK_DIGIT_LUHN
        self._values = {_plain(value) for value in validation.values}
        self._addresses = functools.cache(lambda: AddressList(validation.values))

    def passes(self, interpretation: Any) -> bool:
        if self._values and is_address(interpretation) and self._addresses().has(interpretation):
            return True
        text = _plain(str(interpretation))
        return (not self._luhn or passes_luhn(text)) and (not self._values or text in self._values)


def _plain(text: str) -> str:
    """People write codes with spaces and hyphens that nobody says."""
    return text[:1].casefold() + "".join(text[1:].casefold().replace("-", " ").split())
