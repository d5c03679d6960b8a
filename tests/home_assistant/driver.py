"""Runs Home Assistant, in its own Python, with the broker on the port that is given.

Each line of input is a service call, [domain, service, data], or null. It is answered by a line with every entity.
"""

import asyncio
import json
import logging
import sys
from pathlib import Path

from homeassistant import bootstrap, config_entries, core, loader
from homeassistant.auth import auth_manager_from_config
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.setup import async_setup_component


async def start(port):
    Path("configuration.yaml").touch()
    hass = core.HomeAssistant(str(Path.cwd()))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth_manager_from_config(hass, [], [])
    await async_process_ha_core_config(hass, {})
    assert await async_setup_component(hass, "homeassistant", {})
    await hass.async_start()
    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    other = {"set_client_cert": False, "set_ca_cert": "off"}
    broker = {"broker": "127.0.0.1", "port": port, "other_settings": other}
    done = await hass.config_entries.flow.async_configure(flow["flow_id"], broker)
    assert done["type"] == "create_entry", done
    return hass


async def main():
    logging.basicConfig(level=logging.WARNING)
    hass = await start(int(sys.argv[1]))
    while line := await asyncio.to_thread(sys.stdin.readline):
        if call := json.loads(line):
            await hass.services.async_call(*call, blocking=True)
        entities = {each.entity_id: {**each.attributes, "state": each.state} for each in hass.states.async_all()}
        print(json.dumps(entities), flush=True)
    await hass.async_stop()


asyncio.run(main())
