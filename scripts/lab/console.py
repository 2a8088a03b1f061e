"""What the demo and the examples print: headings, output and checked statements."""


def heading(text: str) -> None:
    print(f"\n== {text}")


def show(text: str) -> None:
    for line in text.rstrip().splitlines():
        print(f"    {line}")


def confirm(statement: str, holds: object, seen: object = "") -> None:
    """Prints the statement, or fails with what was seen instead."""
    if not holds:
        raise AssertionError(f"this should have been so, and was not: {statement}\n{seen}")
    print(f"    ok: {statement}")
