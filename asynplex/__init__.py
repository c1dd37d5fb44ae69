"""An asynchronous parallel revised simplex solver, built as asyncio actors."""
