"""Lua's values in Python.

nil is None, a boolean is `bool`, a string is `bytes`. A number is `float`, or from Lua 5.3 also
`int`. LuaJIT's cdata is `Int64`.
Since `bool` is an `int` to Python, test with `type(value) is int`, never `isinstance`.

An `UnknownValue` may be any value at all, so it is only ever moved: between variables, arguments
and results. Whatever else gets a value gets it through `known`, and a table keeps only the reason,
among its `UnknownKeys`. A list of values that ends in one may really be shorter.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import chain
from typing import Any, Final, TypeAlias

from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, Int64
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Unknown, UnknownValue
from exprlang.runtime.sandbox import Caveat
from exprlang.syntax.tree import Element

# To Python, True is the key 1.
_BOOLEAN_KEYS = {True: object(), False: object()}
_BOOLEANS = {key: boolean for boolean, key in _BOOLEAN_KEYS.items()}
Values: TypeAlias = list[Any]
Cell: TypeAlias = list[Any]  # of one value: a variable that closures share
# A call in a coroutine. `vm/coroutines.py` says what it may yield.
Resumable: TypeAlias = Generator[Any, Any, Any]

# What a table's contents cost, in bytes.
ITEM_SIZE: Final = 40
ITEMS_PAID_AT_ONCE: Final = 256  # as a list grows
SLOT_SIZE: Final = 100

# What Lua leaves open.
BORDER: Final = Caveat("Lua does not promise the length of a table with holes")
ORDER: Final = Caveat("Lua does not promise the order in which it visits a table's keys")
ADDRESS: Final = Caveat("Lua does not promise any address")
BUILD: Final = Caveat("Lua 5.2 has this conversion only if it was built for a POSIX system")
REUSE: Final = Caveat("Lua does not promise whether two like functions are the same")
OVERFLOW: Final = Caveat(
    "a number is out of range for C, where processors differ; this is x86-64's"
)
STALE_NAME: Final = Caveat("Lua may name an unrelated variable for what cannot be called here")
DIGITS: Final = Caveat(
    "LuaJIT has its own way to find digits, which may give others for this number"
)
INSIDE_BUILTIN: Final = Caveat("LuaJIT puts a place inside its library into this message")
NAN_SIGN: Final = Caveat("Lua does not promise the sign of a NaN")


class UnknownKeys:
    """The keys of a table whose values cannot be known. They are absent from the table itself."""

    def __init__(self) -> None:
        self.keys: dict[Any, str] = {}  # with the reasons
        self.others: str | None = None  # why any absent key may have a value; `{key}` names it
        self.is_total = False  # even its metatable may have changed
        # Those of `keys` that have a likely value. Asking for it notes a caveat.
        self.presumed: dict[Any, Callable[[], Any]] = {}

    def reason(self, key: Any) -> str | None:
        """None if the key is known to have no value."""
        if not (reason := self.keys.get(key, self.others)):
            return None
        name = key.decode("utf-8", "replace") if type(key) is bytes else "…"
        return reason.replace("{key}", name)

    def check(self, key: Any) -> Any:
        """Raises Unknown, or gives the value of a key that the table lacks."""
        if reason := self.reason(key):
            raise Unknown(reason)

    def check_all(self) -> None:
        for key in (*self.keys, None):
            self.check(key)


class _Traversal:
    """What lets `next` go on from a key that has since been removed. A new key ends it."""

    def __init__(self) -> None:
        self.furthest = 0  # in the array
        self._first: Any = None  # in the hash. Many traversals stop there, and need no more
        self._keys: list[Any] = []
        self._positions: dict[Any, int] = {}

    def start(self, hash: dict[Any, Any], budget: Budget) -> Any:
        if self._first is None:
            self._first = next(iter(hash), None)
        elif self._first not in hash:
            self._first = self.after(self._first, hash, budget)
        return self._first

    def after(self, last: Any, hash: dict[Any, Any], budget: Budget) -> Any:
        for key in self.following(last, hash, budget):
            if key in hash:
                return key
            budget.step()
        return None

    def following(self, last: Any, hash: dict[Any, Any], budget: Budget) -> Iterator[Any]:
        """The keys that it has had after that one."""
        if not self._keys:
            budget.step(len(hash) >> 2)
            is_first_gone = self._first is not None and self._first not in hash
            self._keys = [self._first, *hash] if is_first_gone else list(hash)
            self._positions = dict(zip(self._keys, range(len(self._keys)), strict=True))
        return map(self._keys.__getitem__, range(self._positions[last] + 1, len(self._keys)))


class LazyContents(UnknownKeys):
    """Contents that are put into the table, in place of this, when they are first needed."""

    def __init__(self, fill: Callable[[], None]) -> None:
        super().__init__()
        self.fill = fill

    def check(self, key: Any) -> None:
        self.fill()


class Table:
    """The keys 1 to n are in `array`, where None is a hole. n + 1 is never in `hash`.

    A float key with an integer's value is kept as that `int`, in every version.
    """

    __slots__ = (
        "_traversal",
        "array",
        "array_size",
        "hash",
        "may_have_holes",
        "metatable",
        "unknown_keys",
    )

    def __init__(self, array: list[Any] | None = None, hash: dict[Any, Any] | None = None) -> None:
        self.array = [] if array is None else array
        self.hash = {} if hash is None else hash
        self.metatable: Table | None = None
        self.unknown_keys: UnknownKeys | None = None
        self.may_have_holes = array is not None
        self.array_size: int | None = None  # real Lua's, where a constructor makes it differ
        self._traversal: _Traversal | None = None
        if array and UnknownValue in map(type, array):
            self.invalidate_items()

    @property
    def may_have_metatable(self) -> bool:
        return self.metatable is not None or bool(self.unknown_keys and self.unknown_keys.is_total)

    def get(self, key: Any) -> Any:
        if type(key) is not bytes:
            key = _normalized(key) if type(key) is not int else key
            if type(key) is int and 0 < key <= len(self.array):
                item = self.array[key - 1]
                if item is not None or self.unknown_keys is None:
                    return item
        value = self.hash.get(key)
        if value is None and self.unknown_keys is not None:
            if type(self.unknown_keys) is LazyContents:
                return self.filled().get(key)
            if presume := self.unknown_keys.presumed.get(key):
                return presume()
            return self.unknown_keys.check(key)
        return value

    def get_or_unknown(self, key: Any) -> Any:
        try:
            return self.get(key)
        except Unknown as unknown:
            return UnknownValue.of(unknown)

    def set(self, key: Any, value: Any) -> None:
        """The key must not be nil or NaN."""
        if type(value) is UnknownValue:
            self.invalidate(key, value.reason)
            return
        if self.unknown_keys is not None and self.filled().unknown_keys is not None:
            self._settle(key, value)
        if type(key) is not bytes:
            key = _normalized(key) if type(key) is not int else key
            if type(key) is int and key > 0:
                if key <= len(self.array) + 1:
                    self._set_in_array(key, value)
                    return
                self.may_have_holes = True
        if value is None:
            self.hash.pop(key, None)
        else:
            if key not in self.hash:
                self._traversal = None
            self.hash[key] = value

    def add(self, key: bytes | int, value: Any) -> None:
        """`set`, in one without unknown keys, for a new key that is not next to the array."""
        self.hash[key] = value
        self._traversal = None
        if type(key) is int and key > 0:
            self.may_have_holes = True

    def has_holes(self) -> bool:
        """Whether it has more than one border."""
        if not self.may_have_holes:
            return False
        array = self.array
        border = array.index(None) if None in array else len(array)
        has_holes = any(value is not None for value in array[border:]) or any(
            type(key) is int and key > 0 for key in self.hash
        )
        # A nil at the end becomes a hole as soon as something is put after it.
        self.may_have_holes = has_holes or border < len(array)
        return has_holes

    def items(self) -> Iterator[tuple[Any, Any]]:
        if self.unknown_keys is not None:
            self.unknown_keys.check_all()
        yield from ((key, item) for key, item in enumerate(self.array, 1) if item is not None)
        yield from ((_BOOLEANS.get(key, key), item) for key, item in self.hash.items())

    def held(self) -> list[Any]:
        """All the values that it is known to lead to, and some nils."""
        return [self.metatable, *self.array, *self.hash, *self.hash.values()]

    def next(self, key: Any, budget: Budget) -> tuple[Any, Any] | None:
        """The pair after `key`, or the first for None. Raises KeyError for a key it never had."""
        if self.unknown_keys is not None:
            self.unknown_keys.check_all()
        key, array = _normalized(key), self.array
        traversal = self._traversal = self._traversal or _Traversal()
        if key is None or (type(key) is int and 0 < key <= max(len(array), traversal.furthest)):
            for index in range(key or 0, len(array)):
                if array[index] is not None:
                    traversal.furthest = max(traversal.furthest, index + 1)
                    return index + 1, array[index]
                budget.step()
            key = traversal.start(self.hash, budget)
        else:
            key = traversal.after(key, self.hash, budget)
        return None if key is None else (_BOOLEANS.get(key, key), self.hash[key])

    def walk(self, budget: Budget, number: type) -> Generator[tuple[Any, Any], None, bool]:
        """The pairs that `next` gives, with whole keys as that type. Says whether they were all.

        If the table changes its shape it stops early, and `next` can go on from the last.
        """
        traversal = self._traversal = self._traversal or _Traversal()
        hash, size = self.hash, len(self.array)

        def is_unchanged() -> bool:
            is_same = self._traversal is traversal and len(self.array) == size
            return is_same and self.unknown_keys is None

        for index, item in enumerate(self.array, 1):
            if item is None:
                budget.step()
                continue
            if index > traversal.furthest:
                traversal.furthest = index
            yield number(index), item
            if not is_unchanged():
                return False
        if (first := traversal.start(hash, budget)) is None:
            return True
        # Many loops stop at the first key, and so need no list of the others.
        others = map(traversal.following, [first], [hash], [budget])
        for key in chain([first], chain.from_iterable(others)):
            if (item := hash.get(key)) is None:
                budget.step()
                continue
            if type(key) is not bytes:
                key = number(key) if type(key) is int else _BOOLEANS.get(key, key)
            yield key, item
            if not is_unchanged():
                return False
        return True

    def invalidate(self, key: Any, reason: str) -> None:
        """Makes the value of one key unknown."""
        self.set(key, None)
        self.unknown_keys = self.unknown_keys or UnknownKeys()
        self.unknown_keys.keys[_normalized(key)] = reason

    def invalidate_items(self) -> None:
        """Takes out the unknown values that have been put straight into the array."""
        for key, item in list(enumerate(self.array, 1)):
            if type(item) is UnknownValue:
                self.invalidate(key, item.reason)

    def invalidate_absent(self, reason: str) -> None:
        self.unknown_keys = self.filled().unknown_keys or UnknownKeys()
        self.unknown_keys.others = reason

    def invalidate_contents(self, reason: str) -> UnknownKeys:
        self.array.clear()  # a loop may be running over it
        self.hash = {}
        self.unknown_keys = UnknownKeys()
        self.unknown_keys.others = reason
        return self.unknown_keys

    def invalidate_all(self, reason: str) -> None:
        """Its metatable too."""
        self.invalidate_contents(reason).is_total = True

    def filled(self) -> "Table":
        if type(self.unknown_keys) is LazyContents:
            self.unknown_keys.fill()
        return self

    def _settle(self, key: Any, value: Any) -> None:
        assert self.unknown_keys is not None
        self.unknown_keys.presumed.pop(key, None)
        if value is None and self.unknown_keys.others:
            self.unknown_keys.keys[_normalized(key)] = ""  # known to be nil
        elif self.unknown_keys.keys.pop(_normalized(key), None) and not self.unknown_keys.keys:
            self.unknown_keys = self.unknown_keys if self.unknown_keys.others else None

    def _set_in_array(self, key: int, value: Any) -> None:
        array = self.array
        if key <= len(array):
            array[key - 1] = value
            if value is None and key < len(array):
                self.may_have_holes = True
            elif value is None:
                while array and array[-1] is None:
                    array.pop()
        elif value is not None:
            array.append(value)
            while self.hash and len(array) + 1 in self.hash:
                array.append(self.hash.pop(len(array) + 1))
                self._traversal = None


def _normalized(key: Any) -> Any:
    if type(key) is float:
        return int(key) if key.is_integer() and MIN_INTEGER <= key <= MAX_INTEGER else key
    return _BOOLEAN_KEYS[key] if type(key) is bool else key


class Function:
    """A `Closure`, or one of the machine's `Native`s."""

    __slots__ = ()


class Prototype:
    """The code of a Lua function, with three ways to call it on a closure's cells.

    Each gives one value, or a list of any number, or a `TailCall`. Only the machine and translated
    code may use them, since the call must first be put on the stack.
    """

    __slots__ = ("direct", "is_in_module", "names", "node", "resumable", "run")

    node: Element
    names: list[str]  # of its upvalues; the first is always `_ENV`
    is_in_module: bool  # its code is another file's
    run: Callable[[list[Cell], Values], Any]
    direct: Callable[..., Any]  # takes the arguments one by one, and spends the call's step itself
    resumable: Callable[[list[Cell], Values], Resumable]

    def guarded(self, check: Callable[[], None]) -> "Prototype":
        """The same code, before which a check runs."""

        def checked(form: str) -> Callable[..., Any]:
            def call(*arguments: Any) -> Any:
                check()
                return getattr(self, form)(*arguments)

            return call

        other = Prototype()
        other.node, other.names, other.is_in_module = self.node, self.names, self.is_in_module
        other.run, other.direct, other.resumable = map(checked, ("run", "direct", "resumable"))
        return other


class Closure(Function):
    """A function written in Lua."""

    __slots__ = ("cells", "is_reused", "prototype")

    def __init__(self, prototype: Prototype, cells: list[Cell]) -> None:
        self.prototype = prototype
        self.cells = cells  # in Lua 5.1 the first is its own, for `setfenv` to change
        self.is_reused = False  # it was given again in place of a new one

    @property
    def node(self) -> Element:
        return self.prototype.node

    @property
    def names(self) -> list[str]:
        return self.prototype.names

    @property
    def is_in_module(self) -> bool:
        return self.prototype.is_in_module


class Coroutine:
    """The main one has no function."""

    def __init__(self, function: Function | None) -> None:
        self.function = function
        self.status = b"suspended" if function else b"running"
        self.why_unknown: str | None = None  # code that did not finish may have resumed it
        self.caveats: frozenset[Caveat] = frozenset()  # on what it has done so far
        self.frames: list[Resumable] = []  # of the calls under way, outermost first
        self.calls: list[tuple[Any, Any]] = []  # its part of the machine's, while it is suspended
        self.deepest = 0  # the most calls that it has paid for
        self.message_handler: Any = None
        self.protections = 0  # how many of its calls are protected
        self.nesting = 0  # how many of its calls real Lua makes from C
        self.callbacks = 0  # the machine's, when it was resumed. Under more it cannot yield
        self.error: Values = []  # the one that has ended it, until it is closed
        self.is_closing = False
        self.is_in_wrapper = False  # its latest resuming of another was through `wrap`


class Userdata:
    """One of the standard files. Only its type and its identity are known."""

    __slots__ = ("metatable", "reason")

    def __init__(self, metatable: Table, reason: str | None) -> None:
        self.metatable = metatable
        self.reason = reason  # why it cannot be shown. None for standard output


TYPE_NAMES: Final = {
    type(None): "nil",
    bool: "boolean",
    int: "number",
    float: "number",
    bytes: "string",
    Table: "table",
    Int64: "cdata",
    Userdata: "userdata",
    Coroutine: "thread",
}


def known(value: Any) -> Any:
    if type(value) is UnknownValue:
        raise value.unknown
    return value


def all_known(values: Values) -> Values:
    for value in values:
        if type(value) is UnknownValue:
            raise value.unknown
    return values


def count_of(values: Values) -> int:
    if values:
        known(values[-1])
    return len(values)


def type_name(value: Any) -> str:
    return "function" if isinstance(value, Function) else TYPE_NAMES[type(value)]


def is_true(value: Any) -> bool:
    return value is not None and value is not False


def is_number(value: Any) -> bool:
    return type(value) is int or type(value) is float


def is_function(value: Any) -> bool:
    return isinstance(value, Function)


def raw_equal(left: Any, right: Any) -> bool:
    return bool(left == right) and (type(left) is bool) == (type(right) is bool)
