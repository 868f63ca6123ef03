"""How a setting is declared. Its check, its field on the page and its row in the manual follow.

Each ValueError of a section starts with the key at fault.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar, overload

_Value = TypeVar("_Value")

# What a station can be for.
Purpose = Literal["status", "basket", "price", "stock"]
ALWAYS: tuple[Purpose, ...] = "status", "basket", "price", "stock"
KIOSKS: tuple[Purpose, ...] = "basket", "price"
BASKET: tuple[Purpose, ...] = ("basket",)


@dataclass(frozen=True)
class Setting:
    """All that is known of a key besides its default, whose type any value must have.

    Attributes:
        label, help: For the owner, in plain words.
        between: The limits of a number.
        choices: The only values, or the only items of a list, with their labels.
        suggested: Gives usual values of a text, with their labels.
        present: Gives the devices that are plugged in. The page can choose no other.
        typed: Checks what is typed on the page, and gives the form in which it is saved.
        needed: The purposes for which the page shows it first.
        when: Another key of the section, and the value without which this one has no effect.
        fixed: It cannot be set on the page.
        path: It names a file or a folder.
        secret: It is never shown, and is not in a backup.
        guarded: A change asks for the password.
        local: It belongs to this machine, and is not in a backup.
        credential: It is sent to the section's `url`, and so is dropped if that gets another host.
        escaped: It may hold control characters, which the page shows as escapes.
    """

    label: str
    help: str = ""
    between: tuple[int, int] | None = None
    choices: Mapping[str, str] | None = None
    suggested: Callable[[], Mapping[str, str]] | None = None
    present: Callable[[], Mapping[str, str]] | None = None
    typed: Callable[[str], str] | None = None
    needed: tuple[Purpose, ...] = ()
    when: tuple[str, object] | None = None
    fixed: bool = False
    path: bool = False
    secret: bool = False
    guarded: bool = False
    local: bool = False
    credential: bool = False
    escaped: bool = False


@overload
def setting(default: Callable[[], str], *words: str, **traits: Any) -> str: ...
@overload
def setting(default: _Value, *words: str, **traits: Any) -> _Value: ...
def setting(default: object, *words: str, **traits: Any) -> Any:
    """A section's field. The default may be a function, and the rest is as for `Setting`."""
    declared = Setting(*words, **traits)  # type: ignore[arg-type]
    how: Any = {"default_factory" if callable(default) else "default": default}
    return field(**how, repr=not declared.secret, metadata={Setting: declared})


def file_setting(*words: str, **traits: Any) -> str:
    return setting("", *words, path=True, fixed=True, **traits)


def as_named(*values: str) -> dict[str, str]:
    """Choices that need no other label."""
    return {value: value for value in values}


@dataclass(frozen=True, kw_only=True)
class Options:
    """A section of the settings. The first line of a section's docstring is its heading."""

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        return {each.name: each.metadata[Setting] for each in fields(cls)}

    @classmethod
    def heading(cls) -> str:
        return (cls.__doc__ or "").partition("\n")[0].removesuffix(".")

    def __post_init__(self) -> None:
        for key, declared in self.declared().items():
            value = getattr(self, key)
            if declared.between:
                require_between(key, value, *declared.between)
            if declared.choices and isinstance(value, str):
                require_one_of(key, value, declared.choices)
            if declared.path and "\0" in value:
                raise ValueError(f"{key} must not hold a NUL character")


def require_between(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value}")


def require_one_of(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
