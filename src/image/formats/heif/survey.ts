import type { Contents } from '../../types.js';
import { survey as surveyWithSharp } from '../shared/survey.js';
import { hdrColoursOf, isSequence, stillOf } from './container.js';

export async function survey(bytes: Buffer, index: number): Promise<Contents> {
  const contents = await surveyWithSharp(stillOf(bytes), index);
  if (isSequence(bytes)) contents.unsavable.push('its animation');
  if (hdrColoursOf(bytes)) contents.unsavable.push('its HDR tones');
  return contents;
}
