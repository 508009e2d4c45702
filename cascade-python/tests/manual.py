"""Runs the Python examples of some Markdown files, and checks the output that their comments promise."""

import contextlib
import io
import re
import sys
from pathlib import Path


def run(page: Path) -> None:
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    source = "\n".join(blocks)
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(compile(source, page, "exec"), {})  # noqa: S102
    promised = re.findall(r"^print\(.*\) +# (.*)$", source, re.MULTILINE)
    assert promised and output.getvalue().splitlines() == promised, f"{page} prints:\n{output.getvalue()}"


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        run(Path(argument))
