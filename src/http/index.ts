// `patchlog/http`: request logging. It reaches the manager through the hub alone.
export { logFetch } from "./fetch.js";
export { logRequests } from "./node.js";
export { addRequestFields, type RequestLogOptions } from "./request-log.js";
