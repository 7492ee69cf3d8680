"""Read the commands and code that the README and the manual show."""

import re
import shlex

from reference import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    """Return the text of each of a page's code blocks in one language."""
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def commands(page, program):
    """Return each line of a page's shell blocks that runs `program`, split into its words."""
    script = "".join(blocks(page, "sh"))
    lines = script.replace("\\\n", "").splitlines()
    return [shlex.split(line) for line in lines if line.startswith(program + " ")]
