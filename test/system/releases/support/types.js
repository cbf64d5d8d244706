import { join } from "node:path";
import ts from "typescript";

/** Compiles files of a project as a strict user would. */
export const compile = (project, files, options) =>
  ts.createProgram(
    files.map((file) => project.path(file)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: ts.ModuleKind.Node16,
      target: ts.ScriptTarget.ES2022,
      typeRoots: [join(project.dir, "node_modules/@types")],
      ...options,
    },
  );

/** Each error, with its file and the line of code that it is about. */
export const errorsOf = (program) =>
  ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file?.text.split("\n")[file.getLineAndCharacterOfPosition(start).line];
    return `${file?.fileName}: ${line}\n${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
  });
