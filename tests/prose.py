"""Finds English for people in the source that is no `Phrase`, and so could not be translated."""

import ast
import re

# What a user of the dashboard can meet. The rest speaks only to a terminal, a log or a device.
SPEAKING = (
    "dashboard",
    "edge/reader.py",
    "edge/sources",
    "shm/analysis",
    "shm/database.py",
    "shm/design",
    "shm/errors.py",
    "shm/formats",
    "shm/project",
    "shm/report",
    "shm/site",
    "shm/store",
    "shm/times.py",
    "shm/units.py",
)
_MISTAKE = re.compile(r"(?!ValueError|TypeError|AttributeError|DatabaseError).*(Error|Problem)$")
_SENTENCE = re.compile(r"[A-Za-z]+,? [a-z]{2,}\b.*[.?]( |$)|^[A-Z][a-z]+ [a-z]+ [a-z]{3,}", re.DOTALL)
_NOT_SHOWN = re.compile(r"Phrase$|say$|log\.\w+$|ValueError$|TypeError$|.*\.(add_argument|ArgumentParser|execute)$")


def untranslatable(node, is_message=False):
    """Yields each string that reads as a sentence, and each with a word in it that goes straight into an error."""
    match node:
        case ast.Expr(ast.Constant()):
            return
        case ast.Constant(str()) | ast.JoinedStr():
            text = _text_of(node)
            if _SENTENCE.search(text) or (is_message and isinstance(node, ast.JoinedStr | ast.Constant)):
                yield node
        case ast.Call(function, arguments, keywords):
            name = ast.unparse(function)
            for place, argument in enumerate(arguments):
                if not (place == 0 and _NOT_SHOWN.match(name) and isinstance(argument, ast.Constant | ast.JoinedStr)):
                    yield from untranslatable(argument, bool(_MISTAKE.match(name)) and argument is arguments[-1])
            for child in (function, *keywords):
                yield from untranslatable(child)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from untranslatable(child)


def _text_of(node):
    if isinstance(node, ast.Constant):
        return node.value
    return "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)


def files_in(root):
    for name in SPEAKING:
        yield from [root / name] if name.endswith(".py") else sorted((root / name).rglob("*.py"))
