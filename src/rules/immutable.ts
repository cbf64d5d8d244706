import { Immer } from "immer";

// Without auto-freezing, which would reach into the callers' own objects that rules and parts hold.
const immer = new Immer({ autoFreeze: false });

/** A changed copy of `state` that shares all it can with it. immer does not look inside frozen objects. */
export const update = <T>(state: T, change: (draft: T) => void): T =>
  immer.produce(state, (draft) => {
    change(draft as T);
  });
