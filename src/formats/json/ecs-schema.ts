// Where the Elastic Common Schema has objects. Elasticsearch refuses a document that has a plain value there.

import { INNER_OBJECTS } from "./ecs-details.js";

const OUTER_OBJECTS =
  "agent client cloud container data_stream destination device dll dns ecs email entity error event faas file gen_ai group host http labels log network observer orchestrator organization package process registry related rule server service source span threat tls trace transaction url user user_agent volume vulnerability";

/** Takes a key with dots for the steps. */
export const isEcsObject = (key: string): boolean =>
  key
    .split(".")
    .every((step, index, steps) =>
      (index ? INNER_OBJECTS[steps[index - 1] as string] : OUTER_OBJECTS)?.split(" ").includes(step),
    );
