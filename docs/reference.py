"""The Python API as Markdown, from the docstrings.

A parameter is explained by its function's docstring. Failing that, it is explained once for all by
that of the class or the module, or by a method that the docstring names with "are those of".
"""

import importlib
import inspect
import re
from typing import NamedTuple

import graphstore

MODULES = ("algorithms", "generators", "printing", "sqlalchemy")
FIRST = ("GraphStore", "SQLiteGraph", "Graph", "Result", "Router", "Edge", "EdgeRow")

# A user gets these from other calls, and never constructs them.
_HANDED_OUT = ("Result", "Router", "Row", "LoadSummary", "IndexSummary", "NodeText")
_PROTOCOLS = ("ReadableGraph", "GraphProtocol")


class Docstring(NamedTuple):
    prose: str
    parameters: dict
    returns: str
    errors: dict
    example: str


def parsed(text):
    text, prompt, example = inspect.cleandoc(text or "").partition(">>> ")
    prose, *fields = re.split(r"(?m)^:(?=param |return:|raises )", text)
    found = {"param": {}, "return": {}, "raises": {}}
    for field in fields:
        title, _, words = field.partition(": ")
        kind, _, name = title.partition(" ")
        found[kind][name] = " ".join(words.split())
    returns = found["return"].get("", "")
    return Docstring(prose.strip(), found["param"], returns, found["raises"], prompt + example)


def docstring_of(thing):
    """A class also has the prose of its private bases, which describe its attributes."""
    if not inspect.isclass(thing):
        return parsed(inspect.getdoc(thing))
    own, *bases = (parsed(vars(each).get("__doc__")) for each in _lineage(thing))
    for base in bases:
        own = own._replace(
            parameters=base.parameters | own.parameters, errors=base.errors | own.errors
        )
    is_algorithm = thing.__module__.startswith("graphstore.algorithms")
    inherited = [base.prose.partition("\n\n")[2] for base in bases if is_algorithm]
    return own._replace(prose="\n\n".join(filter(None, [own.prose, *inherited])))


def _lineage(cls):
    return [each for each in cls.__mro__ if each.__module__.startswith("graphstore")]


def members_of(cls):
    """Its public methods and properties, its own first and in the order of the source."""
    names = {name: None for each in _lineage(cls) for name in vars(each) if name[0] != "_"}
    found = {name: inspect.getattr_static(cls, name) for name in names}
    return {
        name: getattr(cls, name)
        for name, member in found.items()
        if (inspect.isfunction(member) or isinstance(member, property))
        and inspect.getdoc(getattr(cls, name))
    }


def _parameters_of(thing):
    return [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]


def _short(annotation):
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    return re.sub(r"\b(?:\w+\.)+(?=\w)|'", "", text)


def _call(name, thing):
    parameters = [p.replace(annotation=p.empty) for p in _parameters_of(thing)]
    parameters = [
        p.replace(default=None) if callable(p.default) and p.default is not p.empty else p
        for p in parameters
    ]
    text = name + str(inspect.Signature(parameters))
    returned = inspect.signature(thing).return_annotation
    if not (inspect.isclass(thing) or returned in (None, inspect.Signature.empty)):
        text += f" -> {_short(returned)}"
    return "\n    ".join(re.findall(r".{1,88}(?:,(?= )|$)", text)).replace("\n     ", "\n    ")


def _entry(title, call, text, parameters):
    parts = [title, call and f"```text\n{call}\n```", text.prose]
    parts.append("\n".join(f"- `{name}`: {words}" for name, words in parameters.items()))
    parts.append(text.returns and f"**Returns:** {text.returns}")
    if text.errors:
        parts.append("**Raises:**")
        parts.append("\n".join(f"- `{name}`: {words}" for name, words in text.errors.items()))
    parts.append(text.example and f"```python\n{text.example}\n```")
    return "\n\n".join(filter(None, parts))


def _explained(name, thing, *sources):
    """Each parameter with its explanation. One that has none stops the build."""
    known = {}
    for source in sources[::-1]:
        known |= source.parameters
    names = [parameter.name for parameter in _parameters_of(thing)]
    if missing := [each for each in names if each not in known]:
        raise ValueError(f"{name} does not explain {missing}")
    return {each: known[each] for each in names}


def _function(level, name, function, *around, owner=None):
    text = docstring_of(function)
    if isinstance(function, property):
        return _entry(f"{level} {name}", "", text._replace(prose=f"An attribute. {text.prose}"), {})
    for cls, method in re.findall(r"are those of `(?:(\w+)\.)?(\w+)`", text.prose):
        around = (
            docstring_of(getattr(getattr(graphstore, cls) if cls else owner, method)),
            *around,
        )
    parameters = _explained(name, function, text, *around)
    return _entry(f"{level} {name}", _call(name.rpartition(".")[2], function), text, parameters)


def _class(level, name, cls, module):
    text, members = docstring_of(cls), members_of(cls)
    call, parameters = "", {}
    if name not in _HANDED_OUT + _PROTOCOLS:
        call, parameters = _call(name, cls), _explained(name, cls, text, module)
    if name in _PROTOCOLS or name == "Graph":
        listed = ", ".join(f"`{member}`" for member in _methods_of(cls))
        prose = f"{text.prose}\n\nIts methods are explained under `SQLiteGraph`: {listed}."
        text, members = text._replace(prose=prose), {}
    yield _entry(f"{level} {name}", call, text, parameters)
    for member, thing in members.items():
        yield _function(f"{level}#", f"{name}.{member}", thing, text, module, owner=cls)


def _methods_of(cls):
    return [name for name in members_of(graphstore.SQLiteGraph) if hasattr(cls, name)]


def _entries(module, names, level):
    text = parsed(module.__doc__)
    for name in names:
        thing = getattr(module, name)
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            yield from _class(level, name, thing, text)
        elif inspect.isfunction(thing):
            yield _function(level, name, thing, text)


def api():
    names = [*FIRST, *(name for name in graphstore.__all__ if name not in FIRST)]
    return "\n\n".join(_entries(graphstore, names, "##")) + "\n"


def modules():
    parts = []
    for name in MODULES:
        module = importlib.import_module(f"graphstore.{name}")
        parts.append(_entry(f"## graphstore.{name}", "", parsed(module.__doc__), {}))
        parts += _entries(module, module.__all__, "###")
    return "\n\n".join(parts) + "\n"


def errors():
    lines = ["| Error | Is also | Meaning |", "|---|---|---|"]
    for name in graphstore.errors.__all__:
        error = getattr(graphstore.errors, name)
        bases = [b for b in error.__bases__ if b not in (graphstore.GraphStoreError, Exception)]
        also = ", ".join(f"`{base.__name__}`" for base in bases if base.__name__[0] != "_")
        lines.append(f"| `{name}` | {also} | {' '.join(error.__doc__.split())} |")
    return "\n".join(lines) + "\n"
