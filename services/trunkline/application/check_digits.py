"""The check digits that a question can ask for."""


def passes_luhn(digits: str) -> bool:
    if not (digits.isascii() and digits.isdigit()) or len(digits) < 2:
        return False
    doubled = (sum(divmod(2 * int(digit), 10)) for digit in digits[-2::-2])
    return (sum(map(int, digits[::-2])) + sum(doubled)) % 10 == 0
