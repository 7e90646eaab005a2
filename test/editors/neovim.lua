-- Presses the keys that the manual gives, on `distance` in main.cpp, and writes down what Neovim then shows.
local function await(what, condition)
  assert(vim.wait(90000, condition, 20), "no " .. what)
end

local function press(keys)
  vim.api.nvim_feedkeys(keys, "mx", false)
end

local function place(buffer, line, column)
  return vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ":.") .. ":" .. line .. ":" .. column
end

local function popup()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then return vim.api.nvim_win_get_buf(window) end
  end
end

local function explore()
  local seen = { references = {} }
  vim.cmd("edit src/main.cpp")
  local main = vim.api.nvim_get_current_buf()
  await("server", function() return next(vim.lsp.buf_get_clients(main)) ~= nil and vim.lsp.buf.server_ready() end)
  vim.fn.search("distance")

  press("gd")
  await("definition", function() return vim.api.nvim_get_current_buf() ~= main end)
  seen.definition = place(0, vim.fn.line("."), vim.fn.col("."))

  local rebuilt = false
  vim.lsp.handlers["workspace/executeCommand"] = function(failure) rebuilt = failure == nil end
  vim.cmd(vim.env.REBUILD)
  await("rebuild", function() return rebuilt end)

  press("grr")
  await("references", function() return #vim.fn.getqflist() > 0 end)
  for _, item in ipairs(vim.fn.getqflist()) do
    table.insert(seen.references, place(item.bufnr, item.lnum, item.col))
  end

  vim.cmd("cclose | buffer " .. main)
  vim.fn.search("distance")
  press("K")
  await("hover", function() return popup() ~= nil end)
  seen.hover = table.concat(vim.api.nvim_buf_get_lines(popup(), 0, -1, false), "\n")
  return seen
end

local ok, seen = pcall(explore)
if not ok then
  io.stderr:write(seen .. "\n")
  vim.cmd("cquit")
end
vim.fn.writefile({ vim.fn.json_encode(seen) }, vim.env.SEEN)
vim.cmd("qall!")
