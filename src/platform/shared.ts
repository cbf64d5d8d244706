import type { AnyOwner } from "../config/owner.js";
import { ManagerOwner, type StringPlatform } from "../config/owner.js";
import { sharedHub } from "../log/hub.js";
import type { Platform } from "../manager/platform.js";
import { Router } from "../manager/router.js";

/** The owner of the default manager. The first copy of patchlog to ask makes it, and calls `start`. */
export function sharedOwner(
  platform: () => Platform,
  strings: StringPlatform,
  start: (owner: ManagerOwner) => void,
): AnyOwner {
  const hub = sharedHub();
  if (!hub.owner) {
    const owner = new ManagerOwner(new Router(hub, platform(), true), strings);
    hub.owner = owner;
    start(owner);
  }
  return hub.owner as AnyOwner;
}
