#!/usr/bin/env lua


local json,limit<const> =require"json",10
local   function clamp(x,low,high)
if x<low then return low end
  if x>high then return high
  elseif x~=x then error"not a number" end



  return x
end
function Queue.items:each(visit,...)
for i=#self,1,-1 do visit(self[i],...) end
for key,value in pairs(self.extra) do print(key) print(value) end
while not self:done() do
self:step()
end
repeat local line=io.read() until not line
goto done
::done::
end
local function noop() end
if request.method=="POST" and request.headers["content-type"]=="application/json" or request.is_forced then
accept(request)
end
local insert,remove,concat,unpack,floor=table.insert,table.remove,table.concat,table.unpack,math.floor
do return nil,"There is no package named "..name.." in "..repository.." or in any of its mirrors" end
