"""The public functions. `walkcore` exports them, and docs/interface.md describes them."""
