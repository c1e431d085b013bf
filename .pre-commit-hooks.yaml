- id: exprls-check
  name: exprls check
  description: Report problems and failed expectations in Lua, LuaXP and liteexpr files.
  entry: exprls check --dependents
  language: python
  files: (?i)(\.(lua|rockspec|luaexpr|luaxp|le|liteexpr|json|toml|ya?ml)|(^|/)\.(luarc\.jsonc|luacheckrc))$
  # Parallel batches would each report the same dependents.
  require_serial: true

- id: exprls-format
  name: exprls format
  description: Format Lua, LuaXP and liteexpr files in place.
  entry: exprls format
  language: python
  files: (?i)\.(lua|rockspec|luaexpr|luaxp|le|liteexpr)$
