"""Write the manual's table of options from their declarations: `python docs/option_table.py`."""

import re
from pathlib import Path

from mvc.request.options import DECLARED

PAGE = Path(__file__).with_name("solving.md")
HEAD = "| Flag | Keyword | Role | Meaning |\n| --- | --- | --- | --- |\n"


def updated_page():
    rows = "".join(
        f"| `{it.flag.removeprefix('-a ')}` | `{name}` | {it.role} | {it.help} |\n"
        for name, it in DECLARED.items()
    )
    return re.sub(rf"{re.escape(HEAD)}(\|.*\n)*", lambda _: HEAD + rows, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(updated_page(), "utf-8")
