"""Users' names in listings and messages."""


def printable(text: str) -> str:
    """The text with a question mark for each character that could break a line or drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "?" for c in text)
