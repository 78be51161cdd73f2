"""Keeps a click out of the polls that cross with it."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg

_CLICKS = ("trigger_value", "json_trigger_value")


def polls_without_clicks(app: ASGIApp) -> ASGIApp:
    """A poll that is due can leave the browser just before a click, and carries it too.

    The click would then count twice: Next would skip a step, and Save would find its name taken.
    """

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def received() -> Message:
            message = await receive()
            if message["type"] == "websocket.receive" and message.get("bytes"):
                message["bytes"] = _cleaned(message["bytes"])
            return message

        await app(scope, received, send)

    return serve


def _cleaned(sent: bytes) -> bytes:
    message = BackMsg.FromString(sent)
    if not message.rerun_script.is_auto_rerun:
        return sent
    widgets = message.rerun_script.widget_states.widgets
    for number in reversed(range(len(widgets))):
        if widgets[number].WhichOneof("value") in _CLICKS:
            del widgets[number]
    return bytes(message.SerializeToString())
