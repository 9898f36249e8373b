"""Typer's commands, with help in the manual's words: `--out PATH`, and no type after a flag."""

from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

_PLACEHOLDERS = {"<path>": "PATH", "<int>": "N", "<float>": "NUMBER", "<str>": "TEXT"}


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return [_reworded(parameter, ctx) for parameter in super().get_params(ctx)]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [parameter for parameter in self.get_params(ctx) if isinstance(parameter, TyperArgument)]
        names = [str(each.metavar) if each.required else f"[{each.metavar}]" for each in arguments]
        return ["[OPTIONS]", *names]

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:
            # Typer would take it for a cancelled prompt, and exit with the status of "no plan".
            raise RuntimeError(repr(error)) from error


class Program(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return [_reworded(parameter, ctx) for parameter in super().get_params(ctx)]


def _reworded(parameter: Any, ctx: Any) -> Any:
    if isinstance(parameter, TyperArgument):
        name = (parameter.metavar or parameter.name.upper()).removesuffix("...")
        parameter.metavar = name if parameter.nargs == 1 else f"{name}..."
        # Its name and its help say what it is, and Typer has no setting that hides Python's type.
        parameter.display_type_rich = lambda ctx: None  # type: ignore[method-assign]
    elif isinstance(parameter, TyperOption) and parameter.metavar is None:
        kind = parameter.display_type(ctx)
        parameter.metavar = "" if parameter.is_flag else _PLACEHOLDERS.get(kind, kind.strip("<>"))
    return parameter
