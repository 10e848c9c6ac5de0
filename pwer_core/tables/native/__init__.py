"""The readers that run in a child process.

Nothing here imports pandas or `pwer_core.errors` at the top: that would add half a second to the
opening of every small file. Hence `Refusal`, and notes that are worded by the caller.
"""
