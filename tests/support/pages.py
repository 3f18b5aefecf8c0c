"""The code in a page of the docs."""

import re


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    found = re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    return [body for tag, body in found if re.fullmatch(language, tag)]
