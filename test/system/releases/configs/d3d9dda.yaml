# Every type and key of this release. The test sets the port to that of its own server.
$schema: ./node_modules/patchlog/schema.json
levels: { audit: 45 }
appenders:
  display:
    type: console
    format: "{level} {log} {msg} {fields}"
    stderr: fatal
    buffer: true
    level: notice
    filter: { type: byField, key: kind, values: [-quiet] }
    modifiers: [{ type: prefix, template: "> " }, short]
    otherwise: rest
  rest: { type: file, path: logs/rest.log, format: "{msg}", filter: always, modifiers: short }
  file:
    type: file
    path: logs/app.log
    format: "{level} {log} {function} {msg} {fields}"
    buffer: { bytes: 1KiB, ms: 5 }
    fsync: yes
    rotate: { size: 10MB, every: day, gzip: true, keep: { files: 3, days: 2, size: 1GB } }
  stream: { type: stream, stream: stdout, format: "stream {msg}", level: Warning }
  recorder: { type: memory, entries: 10, bytes: 1MB, level: debug, dumpOn: { level: error, to: rest } }
  secure:
    type: syslog
    host: 127.0.0.1
    port: ${SYSLOG_PORT}
    protocol: tls
    facility: local0
    appName: ${APP_NAME:-shop}
    maxBytes: 2KB
    enterpriseId: 32473
    tls: { ca: cert.pem, cert: cert.pem, key: key.pem, servername: localhost }
  collector: { type: opentelemetry }
  parent: { type: parent }
modifiers:
  short: { type: truncate, length: 20 }
  tag: { type: prefix, template: "[{fields.tier}] " }
  secrets: { type: redact, keys: [password, user.pin], patterns: 'sk_\w+', before: tag }
filters:
  wanted: { type: byField, key: kind, values: [-noise] }
  main: { type: byThread, threads: [0] }
  night: { type: byTimeOfDay, from: "22:00", to: "06:00", utc: true }
  always: { type: sample, rate: 1 }
  limit: { type: rateLimit, entries: 100, ms: 1000 }
rules:
  - {
      logs: "*",
      connect: [display, file, stream, recorder, secure, collector, parent, secrets, wanted, main, limit],
    }
  - {
      logs: [app.db, foo.*],
      connect: tag,
      disconnect: display,
      level: debug,
      fields: { tier: data },
      captureSite: false,
    }
  - { logs: batch, connect: night }
  - { logs: other, enabled: false }
