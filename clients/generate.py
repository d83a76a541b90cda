"""Writes the clients' generated files from the catalogue and proto/. Needs grpcio-tools and ruff.

Run it after a change to either: python clients/generate.py target/debug/barometer
"""

import argparse
import json
import keyword
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import Any

CLIENTS = Path(__file__).resolve().parent
PROTO = CLIENTS.parent / "proto"
NOTICE = "Written by clients/generate.py from the catalogue. Do not edit."
WIDTH = 110

Entry = dict[str, Any]


def wrapped(text: str, indent: str, hanging: str = "") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=indent + hanging)


def paragraphs(entry: Entry) -> list[str]:
    several = len(entry["outputs"]) > 1
    gives = f"Gives {', '.join(f'`{output}`' for output in entry['outputs'])}. " if several else ""
    start = f"With the defaults, the first value is at index {entry['first_index']}."
    return [text for text in (entry["description"], gives + start, entry["differences"]) if text]


def describe_param(param: Entry) -> str:
    default = f"Default: {param['default']}."
    if param["type"] == "choice":
        return f"One of {', '.join(param['choices'])}. {default}"
    kind = "A whole number" if param["type"] == "integer" else "A number"
    match param["min"], param["max"]:
        case None, None:
            return f"{kind}. {default}"
        case low, None:
            return f"{kind}, at least {low}. {default}"
        case None, high:
            return f"{kind}, at most {high}. {default}"
        case low, high:
            return f"{kind} from {low} to {high}. {default}"


def describe_input(series: Entry) -> str:
    default = f"Default: {series['default']}." if series["default"] else "Optional."
    return f"A column or an expression. {default}"


def python_name(name: str) -> str:
    return f"{name}_" if keyword.iskeyword(name) else name


def python_helper(entry: Entry) -> str:
    arguments, notes = [], []
    for param in entry["params"]:
        kind = {"integer": "int", "decimal": "float"}.get(param["type"]) or f"Literal{param['choices']}"
        arguments.append(f"{python_name(param['name'])}: {kind} = {param['default']!r}")
        notes.append(f"{python_name(param['name'])}: {describe_param(param)}")
    arguments.append("*")
    for series in entry["inputs"]:
        kind = "str" if series["default"] else "str | None"
        arguments.append(f"{python_name(series['name'])}: {kind} = {series['default']!r}")
        notes.append(f"{python_name(series['name'])}: {describe_input(series)}")
    if len(entry["outputs"]) > 1:
        arguments.append(f"output: Literal{entry['outputs']} | None = None")
        notes.append("output: Only this output, in place of all.")
    blocks = [f"{entry['title']}.", *(wrapped(text, " " * 4) for text in paragraphs(entry))]
    blocks.append("\n".join(["    Args:", *(wrapped(note, " " * 8, " " * 4) for note in notes)]))
    docstring = "\n\n".join(blocks).replace("\\", "\\\\")
    signature = f"def {python_name(entry['name'])}({', '.join(arguments)}) -> str:"
    return f'@helper\n{signature}\n    """{docstring}\n    """\n'


def python_helpers(catalogue: list[Entry]) -> str:
    header = f'''\
        # {NOTICE}
        # mypy: disable-error-code="empty-body"
        """A function for each indicator, for completion, type checks and `help`.

        Each returns a plain expression, which is also the name of its column: `ta.rsi(14)` is `"rsi(14)"`.
        """

        from typing import Literal

        from ._helper import helper

        __all__ = {sorted(python_name(entry["name"]) for entry in catalogue)}
        '''
    source = "\n".join([textwrap.dedent(header), *map(python_helper, catalogue)])
    ruff = [sys.executable, "-m", "ruff", "format", "--isolated", f"--line-length={WIDTH}", "-"]
    return subprocess.run(ruff, input=source, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def union(words: list[str]) -> str:
    return " | ".join(map(json.dumps, words))


def typescript_entry(entry: Entry) -> str:
    lines = [f"  {entry['name']}: {{", "    params: {"]
    for param in entry["params"]:
        kind = union(param["choices"]) if param["type"] == "choice" else "number"
        lines += [f"      /** {describe_param(param)} */", f"      {param['name']}?: {kind};"]
    lines = [*lines, "    };"] if entry["params"] else [lines[0], "    params: object;"]
    lines.append("    inputs: {")
    for series in entry["inputs"]:
        lines += [f"      /** {describe_input(series)} */", f"      {series['name']}?: string;"]
    outputs = union(entry["outputs"]) if len(entry["outputs"]) > 1 else "never"
    return "\n".join([*lines, "    };", f"    output: {outputs};", "  };"])


def typescript_helper(entry: Entry) -> str:
    texts = [f"{entry['title']}.", *paragraphs(entry)]
    comment = "\n   *\n".join(wrapped(text.replace("*/", "* /"), "   * ") for text in texts)
    return f'  /**\n{comment}\n   */\n  {entry["name"]}: helper("{entry["name"]}"),'


def typescript_catalogue(catalogue: list[Entry]) -> str:
    return "\n".join(
        [
            f"// {NOTICE}\n",
            'import { helper } from "./helper.js";\n',
            "/** The parameters, inputs and outputs of each indicator. */",
            "export interface Catalogue {",
            *map(typescript_entry, catalogue),
            "}\n",
            '/** A function for each indicator: `ta.rsi({ period: 14 })` is `"rsi(period=14)"`. */',
            "export const ta = {",
            *map(typescript_helper, catalogue),
            "};\n",
        ]
    )


def descriptors() -> bytes:
    protos = sorted(str(path) for path in PROTO.glob("barometer/v1/*.proto"))
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "descriptors"
        flags = [f"-I{PROTO}", "--include_imports", f"--descriptor_set_out={out}"]
        subprocess.run([sys.executable, "-m", "grpc_tools.protoc", *flags, *protos], check=True)
        return out.read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the barometer executable")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file is stale")
    arguments = parser.parse_args()

    listing = subprocess.run([arguments.binary, "list", "--json"], stdout=subprocess.PIPE, check=True).stdout
    catalogue = sorted(json.loads(listing)["indicators"], key=lambda entry: entry["name"])
    files = {
        CLIENTS / "python/src/barometer/ta.py": python_helpers(catalogue).encode(),
        CLIENTS / "python/src/barometer/protocol.binpb": descriptors(),
        CLIENTS / "typescript/src/catalogue.ts": typescript_catalogue(catalogue).encode(),
    }
    stale = [path for path, content in files.items() if not path.exists() or path.read_bytes() != content]
    if arguments.check and stale:
        names = ", ".join(str(path.relative_to(CLIENTS.parent)) for path in stale)
        sys.exit(f"stale: {names}\nrun: python clients/generate.py {arguments.binary}")
    for path in stale:
        path.write_bytes(files[path])


if __name__ == "__main__":
    main()
