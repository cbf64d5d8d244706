// Debug entries go to memory and cost no I/O. A failed assertion brings out the ones that led to it.
import { appender, flushLogCache, getLog, hexdump, toConsole, toMemory } from "patchlog";

appender("display", toConsole());
appender("recorder", toMemory({ entries: 4, dumpOn: { level: "error", to: "display" } }), {
  level: "debug",
}).connect("*");
flushLogCache();

const log = getLog("link.frames");

function receive(number, frame) {
  log.debug("frame received", { number, length: frame.length });
  const declared = frame.readUInt8(0);
  if (declared !== frame.length - 1) log.debug("length byte is off", { frame: hexdump(frame) });
  log.assert(declared === frame.length - 1, "frame is cut short", { number, declared });
}

const frames = Array.from({ length: 100 }, () => Buffer.from("\x05hello"));
frames.push(Buffer.from("\x20a frame that ends early"));

try {
  for (const [number, frame] of frames.entries()) receive(number, frame);
} catch (error) {
  console.log(`The application goes on after ${error.code}.`);
}
