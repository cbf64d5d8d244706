import { BY_AND_TO, failAsTooOld } from "../checks/version.js";
import type { AnyOwner } from "../config/owner.js";
import { ManagerOwner, type StringPlatform } from "../config/owner.js";
import { isOutput, traitsOf } from "../contract/parts.js";
import { sharedHub } from "../log/hub.js";
import type { Platform } from "../manager/platform.js";
import { Router } from "../manager/router.js";
import type { CoreManager } from "../manager/types.js";

/** The owner of the default manager. The first copy of patchlog to ask makes it, and calls `start`. */
export function sharedOwner(
  platform: () => Platform,
  strings: StringPlatform,
  start: (owner: ManagerOwner) => void,
): AnyOwner {
  const hub = sharedHub();
  if (!hub.owner) {
    start(new ManagerOwner(new Router(hub, platform(), true), strings));
  }
  return hub.owner as AnyOwner;
}

/** The manager's own functions. Where an older copy runs it, they refuse what that cannot do. */
export function coreOf({ manager, tellsTakers }: AnyOwner): CoreManager {
  if (tellsTakers) return manager;
  return {
    ...manager,
    appender(name, ...rest) {
      if (isOutput(rest[0]) && traitsOf(rest[0])?.asksTakers) failAsTooOld(BY_AND_TO);
      return manager.appender(name, ...rest);
    },
  };
}
