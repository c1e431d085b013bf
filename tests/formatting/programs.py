"""Random programs in each language, with random white space and comments between their tokens.

A grammar maps a `$name` to its alternatives, of which the first ends the recursion soonest. `¶`
starts a worksheet's entry, `·` forbids a gap, and `␣` is a space within a token.
"""

from typing import NamedTuple


class Recipe(NamedTuple):
    prelude: str
    rules: dict[str, list[str]]
    comments: list[str]
    is_worksheet: bool = False


_LUA_RULES = {
    "$program": ["$block $statement $statement return $list"],
    "$block": ["", "$statement", "$statement $statement", "$statement do return $number end"],
    "$statement": [
        "a = $number", "local b , some_longer_name = $number , $list", "local c < const > = $any",
        "t . k , t [ [=[k]=] ] = $list", "f ( $list ) ;", "; ( f ) ( $any )", "do $block end",
        "if $any then $block end", "if $any then $block elseif $any then $block else $block end",
        "for i = 1 , 2 do $block end", "for k , v in ipairs { $any } do $block end",
        "while $any do $block do break end end", "repeat $block until 1 or $any",
        "local function g ( x , ... ) $block end", "function t . m ( ) $block end",
        "do goto done :: done :: end",
    ],
    "$list": ["$any", "$any , $any", "$any , $any , $any"],
    "$any": [
        "nil", "$number", "$text", "$table", "not $any", "$any and $any", "$any or $any",
        "$number <= $number", "f ( $list )", "f $table", "f 'x'", "f ( )", "( $any )",
        "function ( x , y ) $block return $any end", "function ( ) end",
    ],
    "$number": [
        "1", "a", "0x10", "1234567.", "- $number", "- - $number", "$number + $number",
        "$number - $number", "$number * $number", "2 ^ $number", "( $number )", "# ( $text )",
    ],
    "$text": [
        "'x'", '"a␣longer␣--␣string"', "[[one\n␣␣two]]", "'日本語'", "4 .. $text", "$text .. $text",
        "( $text ) : upper ( )", "( $text ) : rep ( 1 , $text ) : lower ( ) : sub ( 1 )",
    ],
    "$table": [
        "{ }", "{ $field }", "{ $field , $field , }", "{ $field ; $field }", "{ 1 , 22 , - 3 }",
    ],
    "$field": ["$any", "key = $any", "[ $text ] = $any"],
}  # fmt: skip
_LUA_PRELUDE = "a = 2\nt = {}\nfunction f(...) return ... end\n"
_LUA_COMMENTS = ["-- c\n", "--\n", "--> 1\n", "--[[b]]", "--[==[ two\n lines ]==]"]
_ENTRY = ["$list", "$statement", "a = $number ; $list", "do $block end $statement"]

_LUAXP_RULES = {
    "$program": ["¶ $entry ¶ $entry ¶ $entry"],
    "$entry": ["$any", "b = $any", "a = $number"],
    "$any": [
        "null", "$number", "$text", "( $table )", "! $any", "$any && $any", "$any or $any",
        "$any ?? $any", "$number <= $number", "if ( $any , $any , $any )", "list ( )",
        "list ( $any , $any )", "t . k", "t . [ 'k' ]",
    ],
    "$number": [
        "1", "a", "0x10", "1234567.", "- $number", "- - $number", "$number + $number",
        "$number - $number", "$number / $number", "( $number )", "round ( $number , 1 )",
    ],
    "$text": ["'x'", '"a␣longer␣//␣string"', "4 .. $text", "$text .. $text", "upper ( $text )"],
    "$table": ["{ }", "{ $field · }", "{ $field · , $field · , }", "{ 1 · , 22 · , - 3 · }"],
    "$field": ["1", "( $any )", "$table", "'key' · : ( $any )", "2 · = 'x'"],
}  # fmt: skip

_LITEEXPR_RULES = {
    "$program": ["$step ; $step ; $any", "$step ; ; $step ;"],
    "$steps": ["$step", "$step ; $step", "$step ;"],
    "$step": [
        "a ++", "a += $number", "b = $any", "PRINT ( $any , $any , )", "IF ( $any , $steps )",
        "IF ( $any , $steps , $steps , )", "IF ( $any , $steps , $any , $steps , $steps )",
        "FOR ( i = 0 , i < 2 , i ++ , $steps )", "FOREACH ( x , $array , $steps )",
        "WHILE ( 0 && ( $any ) , $steps )", 'g = FUNCTION ( "?" , $steps )',
    ],
    "$any": [
        "0", "$number", "$text", "$array", "! $any", "$any && $any", "$any || $any", "( $steps )",
        "$any ? $steps : $any", "{ }", "{ key : $any , other : $any }", "t . k [ 0 ]",
    ],
    "$number": [
        "1", "a", "1234567.5", "- $number", "- - $number", "+ + $number", "- -- a", "a + ++ a",
        "a -- - $number", "$number - $number", "$number * $number", "( $number ) ** 2",
    ],
    "$text": ['"x"', '"a␣longer␣#␣string"', '"one\n␣␣two"', "$text + $text", "$text + a"],
    "$array": ["[ ]", "[ $any ]", "[ $steps , $any , ]", "[ 1 , 22 , - 3 ]"],
}  # fmt: skip

RECIPES = {
    ".lua": Recipe(_LUA_PRELUDE, _LUA_RULES, _LUA_COMMENTS),
    ".luaexpr": Recipe(
        _LUA_PRELUDE,
        _LUA_RULES | {"$program": ["¶ $entry ¶ $entry ¶ $entry"], "$entry": _ENTRY},
        _LUA_COMMENTS,
        is_worksheet=True,
    ),
    ".luaxp": Recipe("a = 2\nt = {'k': 1}\n", _LUAXP_RULES, ["// c\n", "//-> 1\n"], True),
    ".le": Recipe(
        "a = 2; t = {k: [1]};\n", _LITEEXPR_RULES, ["# c\n", "#\n", "/* b */", "/* two\n lines */"]
    ),
}


def program(file, random, depth=6):
    """`file` is a suffix, and `random` a `random.Random`."""
    recipe = RECIPES[file]
    comment_rate, newline_rate = random.choice([0, 0.05, 0.5]), random.choice([0, 0.1, 0.5])

    def space():
        return random.choice(["\n ", "\n\n\n\t"]) if random.random() < newline_rate else " "

    def gap():
        text = space()
        while random.random() < comment_rate:
            text += random.choice(recipe.comments) + space()
        return text

    text = recipe.prelude
    is_glued = True
    for word in _words(recipe.rules, "$program", random, depth):
        if word == "¶":
            text += gap() + "\n"
        elif word != "·":
            text += ("" if is_glued else gap()) + word.replace("␣", " ")
        is_glued = word in ("¶", "·")
    return (text + gap()).replace("\n", random.choice(["\n", "\n", "\r\n", "\r"]))


def _words(rules, word, random, depth):
    if word in rules:
        alternative = random.choice(rules[word]) if depth > 0 else rules[word][0]
        for part in filter(None, alternative.split(" ")):
            yield from _words(rules, part, random, depth - 1)
    else:
        yield word
