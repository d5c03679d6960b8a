"""The routes that preview and capture scenes. Scenes are saved with the settings, and played like sequences."""

from node.app.scenes import Capture
from node.services.web.routes import Access, Call, Done, route
from node.settings.scene_model import SceneSettings


@route("PUT", "/api/v1/scenes/preview", takes=SceneSettings, gives=Done)
async def preview(call: Call) -> Done:
    """Shows a scene that need not be saved, above every console, for 15 s. Send it again to keep it on."""
    await call.commands.scenes.preview(await call.body(SceneSettings))
    return Done(ok=True)


@route("DELETE", "/api/v1/scenes/preview", access=Access.CODE, gives=Done)
async def end_preview(call: Call) -> Done:
    """Goes back to what was on."""
    call.commands.scenes.end_preview()
    return Done(ok=True)


@route("POST", "/api/v1/scenes/capture", takes=Capture, gives=Done)
async def capture(call: Call) -> Done:
    """Keeps what is on now as a scene in the settings."""
    await call.commands.scenes.capture(await call.body(Capture), call.sender)
    return Done(ok=True)
