export interface Progress {
  stage: string;
  /** Of the whole job, from 0 to 1. */
  fraction: number;
}

export type OnProgress = (progress: Progress) => void;

/** For a step that counts from 0 to 1, and is the part of the job between `from` and `to`. */
export function partOf(onProgress: OnProgress, from: number, to: number): OnProgress {
  return ({ stage, fraction }) => onProgress({ stage, fraction: from + (to - from) * fraction });
}
