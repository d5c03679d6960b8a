"""Who may change the node: someone with the access code or the staff code, who is not guessing."""

import hmac
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

from node.base.errors import Refused

FIND_CODE = "If you do not have the code, run `pixelnode code` on the node."
_TRIES, _TRY_S = 5, 10.0  # wrong codes from one address at once, and then one this often
_ALL_TRIES, _ALL_TRY_S = 50, 1.0  # from all addresses together
_MOST_ADDRESSES = 1024


class _Tries:
    """Each wrong code adds time to a debt, and too much debt bars a try, right or wrong."""

    def __init__(self) -> None:
        self._clear_s: OrderedDict[str, float] = OrderedDict()
        self._all_clear_s = 0.0
        self._known: OrderedDict[str, None] = OrderedDict()  # who has been right, and is not barred by others' guesses

    def is_right(self, code: str, offered: str, address: str, now: float) -> bool:
        wait_s = self._clear_s.get(address, 0) - now - (_TRIES - 1) * _TRY_S
        if address not in self._known:
            wait_s = max(wait_s, self._all_clear_s - now - (_ALL_TRIES - 1) * _ALL_TRY_S)
        if wait_s > 0:
            raise Refused(
                "too_many_tries", "There have been too many wrong codes.", f"Try again in {wait_s + 1:.0f} s."
            )
        if hmac.compare_digest(_plain(offered), _plain(code)):
            _remember(self._known, address, None)
            return True
        _remember(self._clear_s, address, max(now, self._clear_s.get(address, 0)) + _TRY_S)
        self._all_clear_s = max(now, self._all_clear_s) + _ALL_TRY_S
        return False


class Gatekeeper:
    def __init__(self, code: Callable[[], str]) -> None:
        self._code, self._tries = code, _Tries()

    def admit(self, offered: str | None, address: str, now: float) -> None:
        if not self._tries.is_right(self._code(), require_code(offered), address, now):
            raise Refused("wrong_code", "That is not this node's access code.", FIND_CODE)


class StaffGatekeeper:
    """It keeps its own count and never takes the access code, so no try here helps or hinders a try of that."""

    def __init__(self) -> None:
        self._tries = _Tries()

    def admit(self, code: str | None, offered: str | None, address: str, now: float) -> None:
        remedy = "Ask your technician for it."
        if not offered:
            raise Refused("code_needed", "This needs the staff code.", remedy)
        if not (code and self._tries.is_right(code, offered, address, now)):
            raise Refused("wrong_code", "That is not the staff code.", remedy)


def require_code(offered: str | None) -> str:
    if not offered:
        raise Refused("code_needed", "A change needs the node's access code.", FIND_CODE)
    return offered


def _plain(code: str) -> bytes:
    return code.upper().replace("-", "").replace(" ", "").encode(errors="replace")


def _remember(table: OrderedDict[str, Any], address: str, value: object) -> None:
    table[address] = value
    table.move_to_end(address)
    if len(table) > _MOST_ADDRESSES:
        table.popitem(last=False)
