#!/bin/sh
# Installs code-server, which is VS Code with a browser for its window, and prints its entry point.
# It is 600 MB, so it lives in the user's cache, where every checkout shares it.
set -eu

version=4.100.3
home=${XDG_CACHE_HOME:-$HOME/.cache}/exprls/code-server-$version

install_here() {
    # Native modules are compiled against this Node's headers, so nothing but npm packages is fetched.
    npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")')
    export npm_config_nodedir npm_config_build_from_source=true
    export npm_config_audit=false npm_config_fund=false npm_config_loglevel=error
    # `npm test` hands down this folder's .npmrc, under which a rebuild would silently do nothing.
    export npm_config_ignore_scripts=false

    echo '{"private": true}' >package.json
    npm install --save-exact --ignore-scripts "code-server@$version"
    npm rebuild argon2
    node -e 'require("argon2")'
    cd node_modules/code-server/lib/vscode
    npm install --omit=dev --ignore-scripts
    npm rebuild @vscode/spdlog native-watchdog
}

# Compiled modules fit one Node ABI.
home=$home-node$(node -p process.versions.modules)
if [ ! -d "$home" ]; then
    echo "Installing code-server $version in $home" >&2
    mkdir -p "$(dirname "$home")"
    # Built aside and then moved, so that an interrupted install is never taken for a whole one.
    staging=$(mktemp -d "$home.XXXXXX")
    trap 'rm -rf "$staging"' EXIT
    (cd "$staging" && install_here) >&2
    [ -d "$home" ] || mv "$staging" "$home"
fi
echo "$home/node_modules/code-server/out/node/entry.js"
