"""Which actor and message types a host will build. On the wire a type is only a name to look up here."""

import importlib
import pkgutil
from collections.abc import Iterable, Iterator
from typing import Any

from asynplex.actors.runtime import Actor, Message
from asynplex.transport.errors import WireError


def type_name(kind: type) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


def loaded(base: Any) -> Iterator[Any]:
    """Every subclass that this process has defined, oldest first."""
    for kind in base.__subclasses__():
        yield kind
        yield from loaded(kind)


class Registry:
    """An allow-list of the actor types in some modules and packages, and of the messages that they accept."""

    def __init__(self, modules: Iterable[str] = ()) -> None:
        self.actors: dict[str, type[Actor[Any]]] = {}
        self.messages: dict[str, type] = {}
        for module in modules:
            self.add_module(module)

    def add(self, role: type[Actor[Any]]) -> None:
        self.actors[type_name(role)] = role
        self.messages.update({type_name(kind): kind for kind in role.accepts})

    def add_module(self, name: str) -> None:
        module = importlib.import_module(name)
        for value in list(vars(module).values()):
            if isinstance(value, type) and issubclass(value, Actor) and value is not Actor:
                self.add(value)
        for child in pkgutil.iter_modules(getattr(module, "__path__", ())):
            if child.name != "__main__":
                self.add_module(f"{name}.{child.name}")

    def actor(self, name: str) -> type[Actor[Any]]:
        if name not in self.actors:
            self.look_for(name)
        if name not in self.actors:
            raise WireError(self.unknown(name))
        return self.actors[name]

    def message(self, name: str) -> type:
        if name not in self.messages:
            self.look_for(name)
        if name not in self.messages:
            raise WireError(f"no actor type registered here accepts {name[:200]!r}")
        return self.messages[name]

    def look_for(self, name: str) -> None:
        """A subclass may find and register a type here, before its name is refused."""

    def unknown(self, name: str) -> str:
        module, _, title = name[:200].partition(":")
        return f"actor type {title!r} is not registered here: start the worker with --import {module!r}"


class LoadedRegistry(Registry):
    """The caller's registry. It allows any loaded type, since the caller starts no actor for a peer."""

    def look_for(self, name: str) -> None:
        for role in loaded(Actor):
            if type_name(role) == name:
                self.add(role)
        for kind in loaded(Message):
            if type_name(kind) == name:
                self.messages[name] = kind

    def unknown(self, name: str) -> str:
        return f"actor type {name[:200]!r} is not defined here"


class ImportingRegistry(LoadedRegistry):
    """A subprocess's registry. It imports any type that is named, since its only peers are its own pool."""

    def look_for(self, name: str) -> None:
        module, _, title = name.partition(":")
        if module == "__main__" or "<locals>" in title:
            raise WireError(
                f"a worker process cannot import {title} from {module}: "
                "define it at the top level of a module other than the script being run"
            )
        importlib.import_module(module)
        super().look_for(name)
