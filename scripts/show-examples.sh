#!/bin/sh
# Opens examples/ in VS Code with the extension, or else runs each example in the terminal.
# Usage: show-examples.sh EXPRLS VSIX
set -eu

exprls=$1
vsix=$2

if command -v code >/dev/null; then
    code --install-extension "$vsix" --force
    exec code examples
fi

find examples -type f ! -name '*.json' ! -name '*.toml' | sort | while read -r file; do
    printf '\n==> %s\n' "$file"
    # Status 1 means findings, and some examples are there to show them.
    "$exprls" run "$file" </dev/null || [ $? -eq 1 ]
done

printf '\nThere is no "code" command on PATH, so the examples ran here instead.\n'
printf 'To see them in VS Code, run "Extensions: Install from VSIX..." there and choose\n'
printf '    %s\n' "$PWD/$vsix"
