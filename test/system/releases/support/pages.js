/** The code blocks of these kinds in a release's README and manual. */
export function samplesOf(release, ...kinds) {
  const pages = ["README.md", ...release.list("docs").filter((path) => path.endsWith(".md"))];
  return pages
    .flatMap((page) =>
      [...release.read(page).matchAll(/^```(.+)\n([\s\S]*?)^```$/gm)].map(([, kind, code], index) => ({
        name: `${page.replace(/\W/g, "-")}-${index}`,
        kind,
        code,
      })),
    )
    .filter(({ kind }) => kinds.includes(kind));
}
