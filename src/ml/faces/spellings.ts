/** What data sets call each expression, with our own name first. Fear and contempt become labels of the user's. */
const SPELLINGS = [
  ['neutral', 'neutrality'],
  ['happy', 'happiness', 'joy'],
  ['sad', 'sadness'],
  ['surprised', 'surprise', 'suprise', 'suprised'],
  ['angry', 'anger'],
  ['disgusted', 'disgust'],
  ['fear', 'fearful', 'afraid'],
  ['contempt', 'contemptuous'],
];

/** Every spelling of the expression that `name` stands for, in any case and with any number before it: `3_Happy`. */
export function spellingsOf(name: string): string[] | undefined {
  const word = name
    .trim()
    .toLowerCase()
    .replace(/^\d+[\s._-]*/, '');
  return SPELLINGS.find((spellings) => spellings.includes(word));
}

/** The label to import `name` as. A label that the user has keeps its name, and takes in its other spellings. */
export function labelFor(name: string, labels: readonly { label: string; samples: number }[]): string {
  const spellings = spellingsOf(name);
  if (!spellings || labels.some(({ label }) => label === name.trim().toLowerCase())) return name;
  const inUse = labels.find(({ label, samples }) => samples > 0 && spellings.includes(label));
  return inUse?.label ?? spellings[0];
}
