import { Text } from 'ink';
import { type ReactNode, useEffect, useState } from 'react';
import { THEME } from '../theme.js';

const FRAMES = ['▖', '▘', '▝', '▗'];
// Slow, because each step is an Ink render.
const STEP_MS = 200;

export function Spinner(): ReactNode {
  const [step, setStep] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setStep((previous) => (previous + 1) % FRAMES.length), STEP_MS);
    return () => clearInterval(timer);
  }, []);
  return <Text color={THEME.accent}>{FRAMES[step]}</Text>;
}
