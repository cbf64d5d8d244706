// Numbers as people read them.

export const countText = (count: number): string => count.toLocaleString("en-US");

export function sizeText(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  let [amount, unit] = [bytes, 0];
  for (; amount >= 999.5 && unit < units.length - 1; unit++) amount /= 1000;
  return `${amount.toFixed(unit > 0 && amount < 99.95 ? 1 : 0)} ${units[unit]}`;
}

/** Only nothing is 0%, and only all is 100%. */
export function shareText(part: number, whole: number): string {
  const percent = Math.round((100 * part) / (whole || 1));
  return percent === 0 && part > 0 ? "<1%" : percent === 100 && part < whole ? ">99%" : `${percent}%`;
}
