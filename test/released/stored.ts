import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { KEYS } from '../helpers/pty.js';
import type { Checkout } from './checkout.js';
import { REBOUND_KEYS, SETTING_VALUES } from './settings.js';

export const SCENE_RECIPES = ['default', 'histogram'];
export const QUERIES = ['bricks 3', 'meadow 2'];

export interface Answer {
  label: string;
  confidence: number;
}

const pick = (row: Record<string, unknown>, ...names: string[]) =>
  names.map((name) => `${name} ${JSON.stringify(row[name])}`).join(', ');

async function describeSettingsFile(checkout: Checkout) {
  const inForce = await checkout.json('config');
  const facts = Object.keys(SETTING_VALUES).map((name) => `settings: ${pick(inForce, name)}`);
  for (const name of Object.keys(REBOUND_KEYS))
    facts.push(`settings: ${name} ${(await checkout.run(`config get ${name}`)).trim()}`);
  return facts;
}

async function describeFaceSamples(checkout: Checkout) {
  const facts: string[] = [];
  for (const row of await checkout.json('faces list')) {
    facts.push(`face labels: ${pick(row, 'label', 'key', 'samples', 'groups')}`);
    if (row.samples === 0) continue;
    for (const sample of await checkout.json(`faces list ${row.label}`))
      facts.push(`face sample: ${pick(sample, 'label', 'group', 'id')}`);
  }
  return facts;
}

async function describeScenes(checkout: Checkout) {
  const facts: string[] = [];
  for (const row of await checkout.json('scenes list')) {
    if (!row.isStarter) facts.push(`scene model: ${pick(row, 'name', 'recipe', 'labels', 'threshold')}`);
  }
  for (const recipe of SCENE_RECIPES) {
    const retrained = await checkout.json(`scenes retrain --model by-${recipe}`);
    facts.push(`scene samples: ${pick(retrained, 'name', 'recipe', 'labels', 'taught', 'skipped')}`);
  }
  return facts;
}

async function describeCredits(checkout: Checkout) {
  const rows = await checkout.json('search * --provider folder --model by-histogram');
  return rows.map(
    (row: Record<string, unknown>) => `credits: ${pick(row, 'title', 'creator', 'licence', 'licenceUrl', 'pageUrl')}`,
  );
}

function describeHistory(checkout: Checkout) {
  return checkout.inSearchPane('by-histogram', async (app) => {
    const facts: string[] = [];
    for (const query of QUERIES.toReversed()) {
      app.press(KEYS.up);
      await app.waitFor(query);
      facts.push(`history: ${query}`);
    }
    return facts;
  });
}

/** What the program finds in the homes that the release stored. */
export async function describeStored(checkout: Checkout) {
  const taught = [describeFaceSamples, describeCredits, describeHistory, describeScenes];
  const facts = await Promise.all([
    describeSettingsFile(checkout.withStored('settings')),
    ...taught.map((describe) => describe(checkout.withStored('taught'))),
  ]);
  return facts.flat();
}

/** What the stored models say of pictures that they did not learn from, by model and picture. */
export async function askModels(checkout: Checkout) {
  const unseen = (kind: string) =>
    readdirSync(join(checkout.recording, 'pictures/unseen'))
      .flatMap((name) => (name.startsWith(kind) ? `pictures/unseen/${name}` : []))
      .join(' ');
  const answers: Record<string, Answer> = {};
  const taught = checkout.withStored('taught');
  for (const [recipe, home] of Object.entries({ default: taught, classic: checkout.withStored('classic') })) {
    for (const { file, faces } of await home.json(`faces classify ${unseen('face')} --cropped`)) {
      answers[`${recipe} on ${file}`] = { label: faces[0]?.label, confidence: faces[0]?.confidence };
    }
  }
  for (const recipe of SCENE_RECIPES) {
    for (const { file, label, confidence } of await taught.json(
      `scenes classify ${unseen('scene')} --model by-${recipe}`,
    )) {
      answers[`${recipe} on ${file}`] = { label, confidence };
    }
  }
  return answers;
}
