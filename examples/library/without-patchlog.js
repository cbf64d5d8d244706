// An application that knows nothing of patchlog gets the library's warnings on standard error.
import { retry } from "./retry.js";

const result = retry((attempt) => {
  if (attempt < 2) throw new Error("busy");
  return "done";
});
console.log(result);
