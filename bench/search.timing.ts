/** The median and the 95th percentile, as table cells. */
export function spread(timesMs: readonly number[]): string[] {
  const sorted = timesMs.toSorted((a, b) => a - b);
  return [0.5, 0.95].map((share) => `${sorted[Math.floor(share * sorted.length)].toFixed(1)} ms`);
}
