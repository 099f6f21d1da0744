"""From a file's bytes to its text."""

from cpga._spelling import passed

# A table has too few letters to tell code pages apart, so only the commonest is allowed.
WESTERN = "cp1252"
UNICODE = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and its encoding if that had to be guessed."""
    from charset_normalizer import from_bytes

    if encoding is None:
        best = from_bytes(data, cp_isolation=[*UNICODE, WESTERN], threshold=1).best()
        if best is None or "\0" in str(best).rstrip("\0"):
            raise ValueError(
                "This is not a text or xlsx file in Unicode or a Western code page. Save it as "
                f"CSV in UTF-8, or name its encoding, as in {passed('encoding', 'cp932')}."
            )
        return str(best), None if best.encoding in UNICODE else best.encoding
    try:
        return data.decode(encoding), None
    except LookupError:
        raise ValueError(f"There is no text encoding called {encoding!r}.") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            f"Byte {error.start} is not valid in {encoding}. Name the file's encoding, as in "
            f"{passed('encoding', 'cp1252')}, or save it as UTF-8."
        ) from None
