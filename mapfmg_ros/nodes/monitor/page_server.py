"""A read-only web server on a thread of its own. Free of ROS.

Browsers ask for the newest state, so nothing is queued for a slow one.
"""

import asyncio
import ipaddress
import logging
import os
import re
import threading
from collections.abc import Callable, Mapping

from aiohttp import web
from aiohttp.http import HttpProcessingError

from ...model.errors import InvalidInputError

# For each path, the content's type and a function that gives it. They run on the server's thread.
Routes = Mapping[str, tuple[str, Callable[[], bytes]]]

MOST_ANSWERS = 32  # under way at once
PATIENCE = 10.0  # seconds for a browser to take a part of an answer, or to ask again
_PART = 2**16  # bytes
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class PageServer:
    def __init__(self, host: str, port: int, routes: Routes) -> None:
        """Raises InvalidInputError if it cannot listen there."""
        if not host.strip():  # which would mean every interface
            raise InvalidInputError("the live page's host must be an address, such as 127.0.0.1")
        self._routes, self._answers = routes, 0
        application = web.Application()
        for path in routes:
            application.router.add_get(path, self._answer)
        # A malformed request is its sender's fault, and needs no traceback in the fleet's log.
        logging.getLogger("aiohttp.server").addFilter(_is_own_fault)
        self._loop = asyncio.new_event_loop()
        self._runner = web.AppRunner(application, access_log=None, keepalive_timeout=PATIENCE)
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            asyncio.run_coroutine_threadsafe(self._listen(host, port), self._loop).result()
        except (OSError, UnicodeError) as error:
            self.close()
            number = getattr(error, "errno", None) or 0
            cause = os.strerror(number) if number > 0 else "the host is not known"
            raise InvalidInputError(
                f"the live page cannot listen on {host}, port {port}: {cause}. "
                "Give it another host or port"
            ) from None
        addresses = self._runner.addresses
        self.is_local = all(_is_loopback(address[0]) for address in addresses)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{addresses[0][1]}/"

    def close(self) -> None:
        asyncio.run_coroutine_threadsafe(self._end(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _listen(self, host: str, port: int) -> None:
        await self._runner.setup()
        await web.TCPSite(self._runner, host, port).start()

    async def _end(self) -> None:
        assert self._runner.server
        for connection in self._runner.server.connections:  # no browser may hold the end up
            if connection.transport:
                connection.transport.abort()
        await self._runner.cleanup()

    async def _answer(self, request: web.Request) -> web.StreamResponse:
        # Another site could have its own name point here, and then read the fleet's state.
        name = re.sub(r":\d*$", "", request.headers.get("Host", "")).strip("[]").lower()
        if self.is_local and name != "localhost" and not _is_loopback(name):
            raise web.HTTPForbidden(text=f"This page is only served as {self.url}")
        if self._answers >= MOST_ANSWERS:
            raise web.HTTPServiceUnavailable(text="Too many browsers are being served.")
        kind, content = self._routes[request.path]
        body = content()
        response = web.StreamResponse(headers=_HEADERS | {"Content-Type": f"{kind}; charset=utf-8"})
        response.content_length = len(body)
        self._answers += 1
        try:
            await response.prepare(request)
            for start in range(0, 0 if request.method == "HEAD" else len(body), _PART):
                await asyncio.wait_for(response.write(body[start : start + _PART]), PATIENCE)
            await asyncio.wait_for(response.write_eof(), PATIENCE)
        except (asyncio.TimeoutError, ConnectionError):
            if request.transport:
                request.transport.abort()
        finally:
            self._answers -= 1
        return response


def _is_own_fault(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False
