"""Checks of the arguments that are not arrays."""

import numbers

LARGEST_COUNT = 2**64 - 1


def whole(name: str, value: object, least: int) -> int:
    """A whole number, which may be written as 1e9."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if isinstance(value, numbers.Integral):
        number = int(value)
    elif float(value).is_integer():
        number = int(float(value))
    else:
        raise ValueError(f"{name} must be a whole number, not {value}")
    if not least <= number <= LARGEST_COUNT:
        raise ValueError(f"{name} must be from {least} to 2**64 - 1, not {value}")
    return number


def thread_limit(threads: object) -> int | None:
    """The most threads to use, or None for all cores."""
    return None if threads is None else whole("threads", threads, 1)


def text(name: str, value: object, example: str) -> str:
    """A string, which the native module parses."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string such as {example!r}, not {type(value).__name__}")
    return value


def optional_text(name: str, value: object, example: str) -> str | None:
    """`text`, or None."""
    return None if value is None else text(name, value, example)


def choice(name: str, value: object, allowed: tuple[str, ...]) -> str:
    """One of some strings."""
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, not {value!r}")
    return value
