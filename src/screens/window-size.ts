import { createContext, useContext } from 'react';

export interface WindowSize {
  columns: number;
  rows: number;
}

export const BodySizeContext = createContext<WindowSize>({ columns: 80, rows: 21 });

/** The cells that a pane's view has to itself. */
export function useBodySize(): WindowSize {
  return useContext(BodySizeContext);
}
