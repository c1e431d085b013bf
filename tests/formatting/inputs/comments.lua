-- The file's heading.

local width=80    -- columns
local height=2500 -- rows
local depth=1           -- not lined up
local sizes={ -- in bytes
-- the smallest
small=1, -- one

large=2 -- two
-- no more
}
draw(--[[x]]1,2--[[y]])
local choice=first or -- preferred
second -- otherwise
or third
local value= -- explained here
compute(1,2)
if ready then
  -- Nothing to do.
end
if a then
  x=1
  -- About x.
elseif b then
  x=2
-- About the rest.
else
  x=3
end
local matrix={
  -- exprls: format off
  {  1, 0 },
  { 10, 1 },
  -- exprls: format on
  {0,0}}
--[[ The end,
     kept as it is. ]]
