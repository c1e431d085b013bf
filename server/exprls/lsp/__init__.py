"""The language server. This is the only package that knows LSP."""

from exprls.lsp.server import serve

__all__ = ["serve"]
