import { Configurator, type StringPlatform } from "../config/configurator.js";
import { sharedHub } from "../log/slot.js";
import { Engine } from "../manager/engine.js";
import type { Platform } from "../manager/platform.js";

/** The configurator of the default manager. The first copy of patchlog to ask makes it, and calls `start`. */
export function sharedConfigurator(
  platform: () => Platform,
  strings: StringPlatform,
  start: (configurator: Configurator) => void,
): Configurator {
  const hub = sharedHub();
  if (!hub.owner) {
    const configurator = new Configurator(new Engine(hub, platform(), true), strings);
    hub.owner = configurator;
    start(configurator);
  }
  return hub.owner as Configurator;
}
