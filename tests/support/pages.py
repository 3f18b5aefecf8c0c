"""The code in a page of the docs, and the words of a report."""

import html
import re
from pathlib import Path

US_WORDS = r"United States|New York|\bU\.?S\b|GDP|SPF|NBER|FRED|NFCI|\bFed\b|\bBEA\b"
US_WORDS += "|(?i:growth|unemployment|recession|pandemic|survey|federal|payroll|labour)"


def words(page):
    """The text and the charts of a page, without Plotly's own code."""
    text = Path(page).read_text("utf-8")
    return html.unescape(text[text.index("<main>") : text.index("<script>")])


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    found = re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    return [body for tag, body in found if re.fullmatch(language, tag)]
