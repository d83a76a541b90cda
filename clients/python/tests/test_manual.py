"""The Python examples of the manual print what it says."""

import re

import pytest
from servers import ROOT


@pytest.mark.parametrize("page", ["docs/clients.md", "clients/python/README.md"])
def test_examples(page, server, capsys, monkeypatch):
    text = (ROOT / page).read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```\s*```text\n(.*?)```", text, re.DOTALL)
    assert len(examples) == text.count("```python") > 0
    monkeypatch.chdir(ROOT)
    names = {}
    for code, output in examples:
        exec(code.replace("localhost:8750", server.address), names)
        assert capsys.readouterr().out.split() == output.split()
