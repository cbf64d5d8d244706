// `patchlog/http`: request logging. It reaches the manager through the hub alone.
export { logFetch } from "./fetch/log-fetch.js";
export { logRequests } from "./node/log-requests.js";
export { addRequestFields } from "./request-log.js";
export type { RequestLogOptions } from "./settings.js";
