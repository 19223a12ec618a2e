import asyncio
import socket

from streamlit.web.server.starlette.starlette_server import _bind_socket

from ui.shell.server import lifespan


def test_connections_to_the_server_hold_no_small_write_back():
    async def start():
        async with lifespan(None):
            pass

    def holds_back(listening):
        with socket.create_connection(listening.getsockname()), listening.accept()[0] as accepted:
            return not accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)

    with _bind_socket("127.0.0.1", 0, 1) as listening:
        listening.setblocking(True)
        assert holds_back(listening)
        asyncio.run(start())
        assert not holds_back(listening)
