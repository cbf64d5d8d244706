// The finer points of the Elastic Common Schema. The build for browsers has no room for them, and does without.

/** What a field of the type `ip` takes. A header may have named anything as the client's address. */
export const ADDRESS =
  /^(?:[\da-f]{0,4}:){2,7}[\da-f]{0,4}$|^(?:::ffff:)?(?:(?:25[0-5]|(?:2[0-4]|1\d|[1-9]?)\d)(?:\.\b|$)){4}$/i;

/** A longer list is not looked into. */
const LONGEST_LIST = 1000;

/** Elasticsearch takes `null` in the place of an object, and a list of objects that it would take. */
export const standsForObject = (value: unknown, isTaken: (item: unknown) => boolean): boolean =>
  Array.isArray(value)
    ? value.length <= LONGEST_LIST && value.every(isTaken)
    : value === null || value === undefined;

/** By the name of an object, wherever it stands: its members that are objects too. */
export const INNER_OBJECTS: Readonly<Record<string, string>> = {
  administers: "entity host service user",
  agent: "build",
  as: "organization",
  attachments: "file",
  changes: "entity group risk",
  client: "as geo hash nat user x509",
  cloud: "account entity instance machine origin project service target",
  container: "cpu disk image labels memory network security_context",
  depends_on: "entity host service user",
  destination: "as geo nat user",
  device: "model product vendor",
  disk: "read write",
  dll: "code_signature hash pe",
  dns: "answers question",
  effective: "entity group risk",
  egress: "interface vlan",
  elf: "exports go_imports header imports sections segments",
  email: "attachments bcc cc from reply_to sender to",
  enrichments: "indicator matched",
  entity: "attributes behavior lifecycle metrics raw relationships target",
  entry_leader:
    "attested_groups attested_user entry_meta group parent real_group real_user saved_group saved_user supplemental_groups tty user",
  entry_meta: "source",
  faas: "trigger",
  file: "code_signature elf hash macho pe x509",
  gen_ai: "agent operation output request response token tool usage",
  group_leader: "group real_group real_user saved_group saved_user supplemental_groups tty user",
  host: "boot cpu disk entity geo network os risk target",
  http: "request response",
  image: "hash",
  indicator: "as email file geo marking registry url x509",
  ingress: "interface vlan",
  inner: "vlan",
  io: "bytes_skipped",
  log: "file origin syslog",
  macho: "go_imports imports sections",
  network: "egress ingress inner vlan",
  observer: "egress geo ingress os",
  orchestrator: "cluster entity resource",
  origin: "account entity file instance machine node project service",
  owns: "entity host service user",
  parent:
    "code_signature elf group group_leader hash macho pe real_group real_user saved_group saved_user session_leader supplemental_groups thread tty user",
  pe: "go_imports imports sections",
  process:
    "code_signature elf entry_leader group group_leader hash io macho parent pe previous real_group real_user saved_group saved_user session_leader supplemental_groups thread tty user",
  registry: "data",
  relationships: "administers depends_on owns supervises",
  request: "body choice encoding_formats stop_sequences",
  resource: "parent",
  response: "body finish_reasons",
  server: "as geo hash nat user x509",
  service: "entity node origin target",
  session_leader: "group parent real_group real_user saved_group saved_user supplemental_groups tty user",
  source: "as geo nat user",
  supervises: "entity host service user",
  syslog: "facility severity structured_data",
  target:
    "account attributes behavior boot cpu disk entity geo group instance lifecycle machine metrics network node os project raw relationships risk service",
  technique: "subtechnique",
  thread: "capabilities",
  threat: "enrichments feed group indicator software tactic technique",
  tls: "client server",
  tool: "call",
  tty: "char_device",
  user: "changes effective entity group risk target",
  user_agent: "device os",
  vulnerability: "scanner score",
  x509: "issuer subject",
};
