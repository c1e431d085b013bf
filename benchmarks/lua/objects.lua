local Account = {}
Account.__index = Account

function Account.new(balance)
    return setmetatable({ balance = balance, entries = 0 }, Account)
end

function Account:deposit(amount)
    self.balance = self.balance + amount
    self.entries = self.entries + 1
end

local Savings = setmetatable({}, Account)
Savings.__index = Savings

function Savings.new(balance)
    return setmetatable(Account.new(balance), Savings)
end

function Savings:add_interest()
    self:deposit(self.balance // 50)
end

local result = 0
for start = 1, 8000 do
    local account = Savings.new(start)
    account:deposit(100)
    for _ = 1, 3 do account:add_interest() end
    result = result + account.balance + account.entries
end
