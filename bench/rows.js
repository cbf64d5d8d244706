// A row of results is [what is measured, the figure, the goal, whether it is met].
export const times = (ratio) => `${ratio.toFixed(2)}×`;

export const atLeast = (what, ratio, goal) => [what, times(ratio), `≥ ${goal}×`, ratio >= goal];

export const atMost = (what, ratio, goal, detail) => [
  what,
  times(ratio) + (detail ? ` (${detail})` : ""),
  `≤ ${goal}×`,
  ratio <= goal,
];

/** A figure that has no goal. */
export const noted = (what, figure) => [what, figure, "", true];
