import { relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readLayout } from '../../../src/ml/faces/importing/layout.js';
import { groupedForTraining } from '../../../src/ml/faces/people.js';
import { labelFor } from '../../../src/ml/faces/spellings.js';
import { Skip } from '../../../src/ml/teaching/labelled-files.js';
import { walkFolder } from '../../../src/system/folders.js';
import { writeTree } from '../../helpers/faces.js';

/** As `numpy.save` writes one value. */
const npy = (type: string, value: number[]) =>
  Buffer.concat([
    Buffer.from('\x93NUMPY\x01\x00\x76\x00', 'latin1'),
    Buffer.from(`${`{'descr': '${type}', 'fortran_order': False, 'shape': (), }`.padEnd(117)}\n`),
    Buffer.from(value),
  ]);

/** Each picture's label and person, or `skipped`. */
const LAYOUTS: [name: string, pictures: Record<string, string>, annotations?: Record<string, string | Buffer>][] = [
  [
    'FER2013',
    {
      'archive/train/surprise/Training_123.jpg': 'surprised unnamed',
      'archive/train/wink/Training_5.jpg': 'wink unnamed',
      'archive/test/disgust/PrivateTest_9.jpg': 'disgusted unnamed',
      'archive/test/loose.jpg': 'skipped',
    },
  ],
  ['FER2013 by number', { 'train/0/Training_1.jpg': 'angry unnamed', 'val/6/PublicTest_2.jpg': 'neutral unnamed' }],
  [
    'CK+ in folders',
    { 'CK+48/anger/S010_004_00000017.png': 'angry S010', 'ck/CK+48/sadness/S011_002_00000020.png': 'sad S011' },
  ],
  [
    'CK+ with annotations',
    {
      'cohn-kanade-images/S005/001/S005_001_00000001.png': 'neutral S005',
      'cohn-kanade-images/S005/001/S005_001_00000005.png': 'skipped',
      'cohn-kanade-images/S005/001/S005_001_00000011.png': 'disgusted S005',
    },
    { 'Emotion/S005/001/S005_001_00000011_emotion.txt': '   3.0000000e+00\n' },
  ],
  [
    'RAF-DB in folders',
    {
      'DATASET/train/1/train_00006_aligned.jpg': 'surprised unnamed',
      'DATASET/test/7/test_2389_aligned.jpg': 'neutral unnamed',
    },
    { 'train_labels.csv': 'image,label' },
  ],
  ['RAF-DB numbered another way', { 'train/0/train_00006.jpg': '0 unnamed', 'train/1/train_00007.jpg': '1 unnamed' }],
  [
    'RAF-DB with its list',
    { 'Image/aligned/train_00001_aligned.jpg': 'sad unnamed', 'Image/original/train_00001.jpg': 'skipped' },
    { 'EmoLabel/list_patition_label.txt': 'train_00001.jpg 5\r\n' },
  ],
  ['AffectNet in folders', { 'Train/1/image0000006.jpg': 'happy unnamed', 'Val/Anger/ffhq_3.png': 'angry unnamed' }],
  [
    'AffectNet with annotations',
    { 'train_set/images/0.jpg': 'happy unnamed', 'val_set/images/0.jpg': 'angry unnamed' },
    {
      'train_set/annotations/0_exp.npy': npy('<U1', [0x31, 0, 0, 0]),
      'val_set/annotations/0_exp.npy': npy('<i8', [6, 0, 0, 0, 0, 0, 0, 0]),
    },
  ],
  ['JAFFE', { 'jaffe/KA.AN1.39.tiff': 'angry KA', 'jaffe/YM.FE2.68.tiff': 'fear YM' }],
  ['JAFFE sorted by a user', { 'good/KA.HA1.29.tiff': 'good KA', 'bad/KA.AN1.39.tiff': 'bad KA' }],
  ['KDEF', { 'AF01/AF01SUS.JPG': 'surprised F01', 'BF01/BF01AFHL.JPG': 'fear F01', 'AM02/AM02HAFL.JPG': 'skipped' }],
  ['own labels under splits', { 'train/wink/ann_1.jpg': 'wink ann', 'valid/yawn/IMG_0001.jpg': 'yawn unnamed' }],
  ['splits under own labels', { 'wink/train/7.jpg': 'wink unnamed', 'yawn/test/bob.jpg': 'yawn bob' }],
  ['splits with no labels', { 'train/a.jpg': 'skipped', 'test/b.jpg': 'skipped' }],
  ['a label called test', { 'test/ann_1.jpg': 'test ann', '3_Happiness/more/happy_2.jpg': 'happy unnamed' }],
  ['numbers of no known set', { '1/5.jpg': '1 unnamed', '2/ann_1.jpg': '2 ann' }],
];

it.each(LAYOUTS)('reads the layout of %s', async (_, pictures, annotations = {}) => {
  const root = writeTree({ ...pictures, ...annotations });
  const { files } = await walkFolder(root);
  const place = await readLayout(root, files);
  const describePicture = (path: string) => {
    try {
      const { label, person } = place(path);
      return label ? `${labelFor(label, [])} ${person}` : 'skipped';
    } catch (error) {
      if (error instanceof Skip) return 'skipped';
      throw error;
    }
  };
  const read = Object.fromEntries(files.map((path) => [relative(root, path), describePicture(path)]));
  expect(read).toMatchObject(pictures);
});

it('leaves a stored label its name, and adds other spellings to it', () => {
  const labels = [
    { label: 'surprised', samples: 0 },
    { label: 'surprise', samples: 3 },
    { label: 'fearful', samples: 1 },
  ];
  const names = ['surprise', 'surprised', 'fear', 'anger'];
  expect(names.map((name) => labelFor(name, labels))).toEqual(['surprise', 'surprised', 'fearful', 'angry']);
});

describe('groups for training', () => {
  const regroup = (...groups: string[]) =>
    groupedForTraining(groups.map((group, index) => ({ label: 'happy', group, id: `#${index}`, path: '' }))).map(
      ({ group }) => group,
    );

  it('keep people and bursts whole', () => {
    expect(regroup('ann', 'ann', 'p001')).toEqual(['ann', 'ann', 'p001']);
    expect(regroup('burst-0123abcd', 'burst-0123abcd')).toEqual(['burst-0123abcd', 'burst-0123abcd']);
  });

  it('part serial names that are already stored, and a label that has one name', () => {
    expect(regroup('Training', 'Training', 'IMG', 'ann')).toEqual(['#0', '#1', '#2', 'ann']);
    expect(regroup('xyz', 'xyz')).toEqual(['#0', '#1']);
  });
});
