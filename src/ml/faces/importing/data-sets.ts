/** A published set of expressions, known by the names of its pictures. */
export interface DataSet {
  name: string;
  /** Of a name without its extension. It may capture `person`, `code` and `profile`. */
  pattern: RegExp;
  /** By the number of a folder or an annotation, or by the code in a name. */
  labels: Record<number | string, string | undefined>;
  /** Matches the names of pictures that are each one face, cut tight. */
  cropped?: RegExp;
  /** Plain numbers could be anyone's, so only an annotation shows that they are this set's. */
  needsAnnotation?: boolean;
}

const CODES = { AN: 'angry', DI: 'disgusted', HA: 'happy', NE: 'neutral', SA: 'sad', SU: 'surprised' };

const numbered = (first: number, names: string): DataSet['labels'] =>
  Object.fromEntries(names.split(' ').map((name, index) => [first + index, name]));

const AFFECTNET_LABELS = numbered(0, 'neutral happy sad surprised fear disgusted angry contempt');

export const DATA_SETS: DataSet[] = [
  {
    name: 'FER2013',
    pattern: /^(Training|PublicTest|PrivateTest)_\d+$/,
    labels: numbered(0, 'angry disgusted fear happy sad surprised neutral'),
    cropped: /./,
  },
  {
    name: 'RAF-DB',
    pattern: /^(train_\d{5}|test_\d{4})(_aligned)?$/,
    labels: numbered(1, 'surprised fear disgusted happy sad angry neutral'),
    cropped: /_aligned$/,
  },
  {
    name: 'CK+',
    pattern: /^(?<person>S\d{3})_\d{3}_\d{8}$/,
    labels: numbered(0, 'neutral angry contempt disgusted fear happy sad surprised'),
  },
  { name: 'AffectNet', pattern: /^(image\d{7}|ffhq_\d+)$/, labels: AFFECTNET_LABELS, cropped: /./ },
  { name: 'AffectNet', pattern: /^\d+$/, labels: AFFECTNET_LABELS, cropped: /./, needsAnnotation: true },
  {
    name: 'JAFFE',
    pattern: /^(?<person>[A-Z]{2})[._-](?<code>AN|DI|FE|HA|NE|SA|SU)\d[._-]\d+$/,
    labels: { ...CODES, FE: 'fear' },
  },
  {
    name: 'KDEF',
    // The first letter is the sitting: the same people came twice.
    pattern: /^[AB](?<person>[FM]\d\d)(?<code>AF|AN|DI|HA|NE|SA|SU)(S|H[LR]|(?<profile>F[LR]))$/,
    labels: { ...CODES, AF: 'fear' },
  },
];
