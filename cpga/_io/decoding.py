"""From a file's bytes to its text."""

import codecs

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1258), 932, 936, 949, 950)]
WESTERN = set("°µ²³±‰€£–—‘’“”…×\xa0àáâäåæçèéêëíîïñóôöøùúûüßÅÄÉÖØÜ")


def _marked(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):  # the high bytes of digits
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """The likeliest Windows code page. Only the lines with non-ASCII bytes say anything."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    special = [letter for letter in sample.decode("cp1252", "replace") if not letter.isascii()]
    # A degree sign or an accent is too little for a detector to go on.
    if WESTERN.issuperset(special):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and its encoding if that had to be guessed."""
    guessed = None
    encoding = encoding or _marked(data)
    if encoding is None:
        if b"\0" in data.rstrip(b"\0"):
            raise ValueError("This is not a text or xlsx file. Save it as CSV or xlsx.")
        try:
            return data.decode("utf-8").replace("\ufeff", ""), None
        except UnicodeDecodeError:
            encoding = guessed = _code_page(data)
    try:
        return data.decode(encoding).replace("\ufeff", ""), guessed
    except LookupError:
        raise ValueError(f"There is no text encoding called {encoding!r}.") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            f"Byte {error.start} is not valid in {encoding}. Name the file's encoding, as in "
            "encoding='cp1252', or save it as UTF-8."
        ) from None
