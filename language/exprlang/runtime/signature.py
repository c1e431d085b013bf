"""How a function is called, for completion, hover, argument checks and the reference pages."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Signature:
    name: str  # in full: `string.rep`
    # `sep?` is optional, and a last `...` takes any number more. None: it is a value, like `pi`.
    parameters: tuple[str, ...] | None
    summary: str = ""  # Markdown for a built-in; plain text for anything else

    @classmethod
    def of(cls, declaration: str, summary: str) -> "Signature":
        """From `name(a, b?, ...)`, or from a bare `name`."""
        name, is_function, rest = declaration.partition("(")
        parameters = tuple(rest.removesuffix(")").replace(",", " ").split())
        return cls(name, parameters if is_function else None, summary)

    @property
    def label(self) -> str:
        if self.parameters is None:
            return self.name
        return f"{self.name}({', '.join(self.parameters)})"

    @property
    def required(self) -> tuple[str, ...]:
        return tuple(name for name in self.parameters or () if not name.endswith(("?", "...")))

    @property
    def is_variadic(self) -> bool:
        return any(name.endswith("...") for name in self.parameters or ())
