"""The public interface as a record, and what a later one has lost of it.

Run as a script, it prints the record of the Tailmill that is installed beside its interpreter.
"""

import ast
import importlib
import json
from enum import EnumType
from pathlib import Path
from typing import get_args

import duckdb
import griffe
from pydantic import BaseModel
from typer.main import get_command

PACKAGES = ("assets", "pipelines", "riskmodels", "tailmill", "warehouse")
REQUIRED = "required"


def record():
    """Every name as 'kind name', with what a program may rely on about it."""
    root = Path(importlib.import_module("warehouse").__file__).parents[1]
    return python_names(root) | commands() | settings() | warehouse() | dagster()


def losses(released, current):
    """One line for each thing that a program written against the release would trip over."""
    found = [f"{name} is gone" for name in released if name not in current]
    for name, now in current.items():
        was = released.get(name)
        if was is None:
            owner = name.rpartition(" " if name.startswith("command") else ".")[0]
            if now == REQUIRED and (owner in released or not owner):
                found.append(f"{name} is new and required")
        elif name.startswith("python") and was and now:
            found += [f"{name}: {change}" for change in _signature_changes(was, now)]
        elif was not in ("", REQUIRED, now) or (now == REQUIRED != was):
            found.append(f"{name} was {was or 'optional'}, and is {now or 'no longer'}")
    return found


def python_names(root, packages=PACKAGES):
    loader = griffe.GriffeLoader(search_paths=[root])
    modules = [loader.load(package, try_relative_path=False) for package in packages]
    names = {}
    while modules:
        module = modules.pop()
        modules += [inner for inner in module.modules.values() if not inner.is_alias]
        for name in map(str, module.exports or ()):
            if name in module.members:
                names |= _described(f"{module.path}.{name}", module[name])
    return names


def _described(path, member):
    if member.is_function:
        return {f"python {path}": _signature(member.parameters)}
    if not member.is_class:
        return {f"python {path}": ""}
    parameters = list(member.parameters)
    if "NamedTuple" in map(str, member.bases):
        fields = [field for field in member.attributes.values() if "property" not in field.labels]
        kind = griffe.ParameterKind.positional_or_keyword
        parameters = [griffe.Parameter(f.name, kind=kind, default=f.value) for f in fields]
    names = {f"python {path}": _signature(parameters)}
    for name, inner in member.all_members.items():
        if not name.startswith("_"):
            names |= _described(f"{path}.{name}", inner)
    return names


def _signature(parameters):
    kinds, words = griffe.ParameterKind, []
    for parameter in parameters:
        stars = {kinds.var_positional: "*", kinds.var_keyword: "**"}.get(parameter.kind, "")
        if parameter.kind is kinds.keyword_only and not any(w.startswith("*") for w in words):
            words.append("*")
        has_default = parameter.default is not None and not stars
        words.append(stars + parameter.name + (f"={_literal(parameter.default)}" * has_default))
    return f"({', '.join(word for word in words if word not in ('self', 'cls'))})"


def _literal(default):
    """A named constant may be renamed freely, so only that there is a default is recorded."""
    try:
        return repr(ast.literal_eval(str(default)))
    except (ValueError, SyntaxError):
        return "..."


def _signature_changes(was, now):
    if was == now:
        return []
    old, new = (griffe.visit("api", Path("api.py"), f"def call{s}: pass") for s in (was, now))
    return [
        f"{(change.old_value or change.new_value).name}: {change.kind.value.lower()}"
        for change in griffe.find_breaking_changes(old, new)
        if "..."
        not in (str(getattr(v, "default", "")) for v in (change.old_value, change.new_value))
        or change.kind is not griffe.BreakageKind.PARAMETER_CHANGED_DEFAULT
    ]


def commands():
    from pipelines.cli import app

    names = {}
    for name, command in get_command(app).commands.items():
        names[f"command {name}"] = ""
        for parameter in command.params:
            for flag in parameter.opts:
                names[f"command {name} {flag}"] = REQUIRED * parameter.required
                for choice in _choices(parameter.type_descriptor.annotation):
                    names[f"command {name} {flag} {choice}"] = ""
    return names


def _choices(annotation):
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    return [inner for inner in get_args(annotation) if isinstance(inner, str)]


def settings():
    from assets.settings import Settings
    from riskmodels import backtesting, books, combination, estimators, forecasting

    catalogues = {
        "model": forecasting.MODELS,
        "book model": books.MODELS,
        "combination": combination.RULES,
        "backtest": backtesting.BACKTESTS,
        "estimator": estimators.ESTIMATORS,
    }
    named = {f"{kind} {name}": "" for kind, names in catalogues.items() for name in names}
    return _keys("setting ", Settings) | named


def _keys(prefix, section):
    names = {}
    for key, field in section.model_fields.items():
        names[prefix + key] = REQUIRED * field.is_required()
        types = [field.annotation]
        while types:
            types += get_args(inner := types.pop())
            names |= {f"{prefix}{key} = {choice}": "" for choice in _choices(inner)}
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                names |= _keys(f"{prefix}{key}.", inner)
    return names


def warehouse():
    from warehouse.schema import apply_schema

    with duckdb.connect() as connection:
        apply_schema(connection)
        columns = connection.sql(
            "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        ).fetchall()
    # A table may become a view, since analysts only read.
    tables = {f"table {table}": "" for table, *_ in columns}
    return tables | {f"table {table}.{column}": kind for table, column, kind in columns}


def dagster():
    from pipelines.definitions import defs

    repository = defs().get_repository_def()
    graph = repository.asset_graph
    kinds = {
        "group": graph.all_group_names,
        "check": [key.to_user_string() for key in graph.asset_check_keys],
        "job": [job for job in repository.job_names if not job.startswith("__")],
        "schedule": [schedule.name for schedule in repository.schedule_defs],
        "sensor": [sensor.name for sensor in repository.sensor_defs],
    }
    assets = {f"asset {n.key.to_user_string()}": f"in {n.group_name}" for n in graph.asset_nodes}
    return assets | {f"{kind} {name}": "" for kind, names in kinds.items() for name in names}


if __name__ == "__main__":
    print(json.dumps(record(), indent=0, sort_keys=True))
