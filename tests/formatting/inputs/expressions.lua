local point={x=1,y=-2;["z z"]=#list}
local expanded={
a=1,b={1,2,},

c=function() return 1 end}
local identity={
1,0,
0,1}
local primes={2,3,5,7,11,13,17,19,23,29,31,37,41,43,47,53,59,61,67,71,73,79,83,89,97}
table.sort(people,function(a,b)
return a.age<b.age end)
register("a rather long name for a handler",{retries=3,timeout=2.5,on_failure=report})
setmetatable({
size=0},Queue)
local ok,problem=pcall(function()
work() end,argument)
options=options or {colour="red",width=80,height=25,title="Untitled",is_resizable=true}
local message=string.format("%s has %d items, worth %.2f in all",owner.name,#owner.items,total)
local slug=title:lower():gsub("[^%w]+","-"):gsub("^%-+",""):gsub("%-+$",""):sub(1,maximum_length)
parser:option("--tree")
:count(1)
local label=is_enabled and has_permission(user,"write") and "editable" or is_visible and "read-only"
local area=(first_width+second_width+third_width+fourth_width+fifth_width+sixth_width)*height
local usage="Usage: tool FILE\n"..
"Reads FILE.\n"
error("This message is too long for any line, so giving it a line of its own gains nothing.")
print(([[
  %s
]]):format(x),1)
