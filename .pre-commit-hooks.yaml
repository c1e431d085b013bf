- id: exprls-check
  name: exprls check
  description: Report problems and failed expectations in Lua, LuaXP and liteexpr files.
  entry: exprls check
  language: python
  files: &sources \.(lua|rockspec|luaexpr|luaxp|le|liteexpr)$

- id: exprls-format
  name: exprls format
  description: Format Lua, LuaXP and liteexpr files in place.
  entry: exprls format
  language: python
  files: *sources
