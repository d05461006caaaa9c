"""The faults of the input as they are printed: on one screen, except in `modis check`."""

from collections.abc import Sequence

ROWS, WIDTH = 20, 100  # of a screen
LONGEST, MOST_LINES = 1_200, 10  # of one fault
# The commands whose faults may lie in their arguments, or in another base year. `modis check` does not see those.
_BEYOND_CHECK = ("demo", "init", "add", "fetch", "sql", "rebase", "update", "upgrade", "backtest", "estimate", "taxes")


def refusal(faults: Sequence[str], command: str) -> list[str]:
    """The messages to print. The first fault is always among them."""
    messages = [f"error: {shortened(fault)}" for fault in faults]
    if command == "check":
        return messages
    shown, rows_left = list[str](), ROWS - 1
    for message in messages:
        rows_left -= sum(len(line) // WIDTH + 1 for line in message.splitlines())
        if shown and rows_left < 0:
            break
        shown.append(message)
    if rest := len(messages) - len(shown):
        shown.append(f"and {rest:,} more" + ("" if command in _BEYOND_CHECK else "; `modis check` lists every fault"))
    return shown


def shortened(fault: str) -> str:
    """It keeps its beginning, which names the place, and its end, which says what to do."""
    if len(fault) > LONGEST:
        fault = f"{fault[: LONGEST // 2]} [...] {fault[-LONGEST // 3 :]}"
    lines = fault.splitlines()
    if len(lines) > MOST_LINES:
        lines = [*lines[: MOST_LINES // 2], "[...]", *lines[-MOST_LINES // 3 :]]
    return "\n".join(lines)
