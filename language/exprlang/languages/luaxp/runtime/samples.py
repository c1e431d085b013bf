"""The host's variables as values: their samples, and what is declared without one."""

from exprlang.languages.luaxp.runtime import reply
from exprlang.languages.luaxp.runtime.values import ABSENT, Table, from_json
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.runtime.host import Host, why_unsampled
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox


def is_declared(name: str, host: Host) -> bool:
    """To declare `a.b` is to declare `a`."""
    return any(full.partition(".")[0] == name for full in host.declared)


def is_variable(name: str, host: Host) -> bool:
    return host.sample((name,)) is not None or is_declared(name, host)


def value_of(name: str, dialect: Dialect, sandbox: Sandbox) -> Raw:
    """ABSENT if nothing says that the host has it."""
    host = sandbox.host
    sample = (host.variables or {}).get(name)
    if dialect is not SITESENSOR or name != reply.REPLY or not host.has((name,)):
        value = from_json(sample, sandbox.budget)
    elif isinstance(sample, str) and reply.rewrite(sample) != sample:
        return UnknownValue(
            "SiteSensor changes this text in a fresh reply, but not in a stored one"
        )
    else:
        value = reply.from_reply(sample, sandbox.budget)
    if value is ABSENT and is_declared(name, host):
        return UnknownValue(why_unsampled(name))
    for head, *keys in (full.split(".") for full in host.declared):
        if head == name:
            _declare(value, name, keys, host)
    return value


def _declare(holder: Raw, name: str, keys: list[str], host: Host) -> None:
    for key in keys:
        if not isinstance(holder, Table):
            return
        if not host.has_context:
            holder.why_other_keys = f"there are samples of only some fields of `{name:.80}`"
        name, value = f"{name}.{key}", holder.get(key.encode())
        if value is ABSENT and not host.has(tuple(name.split("."))):
            holder.unknown_keys = {**holder.unknown_keys, key.encode(): why_unsampled(name)}
        holder = value
