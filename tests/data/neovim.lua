-- Drives `bfc lsp` with Neovim's own client, and writes what the editor then has to the file `seen`.
---@type string[]
local seen = {}

---@param method string
---@param params table
---@return any
local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))
  return response.result
end

---@param code string
local function await_diagnostic(code)
  assert(vim.wait(60000, function()
    local first = vim.diagnostic.get(0)[1]
    return first and (first.code or first.user_data.lsp.code) == code
  end), "no " .. code)
  local first = vim.diagnostic.get(0)[1]
  local marked = vim.fn.getline(first.lnum + 1):sub(first.col + 1, first.end_col)
  table.insert(seen, string.format("on `%s` in line %d: %s", marked, first.lnum + 1, first.message))
end

local function drive()
  vim.lsp.buf_attach_client(0, vim.lsp.start_client({ cmd = { "bfc", "lsp" }, root_dir = "." }))
  await_diagnostic("unclosed-bracket")

  vim.cmd("normal! A]>>+[")
  vim.api.nvim_buf_set_lines(0, 1, 1, true, { ">+<", "]" })
  await_diagnostic("endless-loop")

  vim.cmd("normal! gg0f[")
  table.insert(seen, ask("hover", vim.lsp.util.make_position_params(0, "utf-16")).contents.value)

  vim.lsp.util.apply_text_edits(ask("formatting", { options = {} }), vim.api.nvim_get_current_buf(), "utf-16")
  local lines = vim.api.nvim_buf_get_lines(0, 0, -1, true)
  local everything = { start = { line = 0, character = 0 }, ["end"] = { line = #lines, character = 0 } }
  for _, hint in ipairs(ask("inlayHint", { range = everything })) do
    table.insert(seen, lines[hint.position.line + 1] .. "  «" .. hint.label .. "»")
  end
  vim.fn.writefile(vim.split(table.concat(seen, "\n"), "\n"), "seen")
end

local has_passed, reason = pcall(drive)
io.stderr:write(has_passed and "" or tostring(reason))
vim.cmd(has_passed and "quitall!" or "cquit")
