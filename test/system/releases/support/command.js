/** The environment that keeps a project's sockets to itself, for its processes and commands alike. */
export const attachEnv = (project) => ({ PATCHLOG_ATTACH_DIR: project.path("sockets") });

/** Starts the `patchlog` command of the copy with this name. */
export function commandOf(project, copy, ...args) {
  const { bin } = JSON.parse(project.read(`node_modules/${copy}/package.json`));
  return project.node([project.path("node_modules", copy, bin.patchlog), ...args], {
    env: attachEnv(project),
  });
}
