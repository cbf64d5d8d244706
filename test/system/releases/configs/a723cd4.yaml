# The types and keys that came with this release. The test sets the port to that of its own server.
appenders:
  file:
    type: file
    path: logs/app.log
    mode: "640"
    buffer: { mapped: true }
    format:
      name: json
      maxBytes: 1KiB
      keys: { time: at, level: severity, logger: source, msg: message, site: null, thread: worker }
      time: iso
      level: upper
  display: { type: console, format: "{level} {msg}", buffer: { bytes: 1KiB, ms: 5 } }
  rest: { type: file, path: logs/rest.log, format: logfmt }
  held: { type: memory, by: kind, level: debug, dumpOn: { level: warn, to: rest } }
  ring:
    type: ring
    path: logs/app.ring
    size: 16KiB
    format: "{level} {log} {msg} {fields}"
    level: debug
    filter: { type: byField, key: kind, values: [-quiet] }
    modifiers: { type: truncate, length: 20 }
    otherwise: rest
  lines:
    type: http
    url: http://127.0.0.1:${HTTP_PORT}/lines
    body: ndjson
    format: ecs
    headers: { x-tenant: shop }
    gzip: true
    entries: 4
    ms: 60000
    level: warn
    filter: { type: byField, key: kind, values: [-noise] }
    modifiers: { type: prefix, template: "> " }
    otherwise: rest
  collector:
    type: http
    url: http://127.0.0.1:${HTTP_PORT}/v1/logs
    body: otlp
    resource: { service.name: shop }
    ms: 60000
    level: error
modifiers:
  secrets: { type: redact, defaults: true, keys: user.pin }
  ids: { type: traceIds, before: secrets }
rules:
  - { logs: "*", connect: [display, file, held, ring, lines, collector, secrets, ids] }
