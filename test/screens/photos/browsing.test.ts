import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Image } from '../../../src/image/index.js';
import { KEYS } from '../../helpers/app.js';
import { scratchFolder } from '../../helpers/files.js';
import { folderOf, halves, nameOf, threeColours, view } from '../../helpers/photos.js';
import { findService } from '../../helpers/processes.js';
import { animation, BLUE, draw, GREEN, magick, RED, stripes } from '../../image/helpers.js';

describe('browsing', () => {
  it('starts on the given file, keeps its shape, and wraps round both ways', async () => {
    const app = view([join(await threeColours(), 'c.png')]);
    await app.waitForColour('blue');
    await app.waitFor(/c\.png[\s\S]*3\/3[\s\S]*40x30[\s\S]*PNG/);
    await app.waitFor(() => app.picture()?.height === 54);
    expect(app.picture().width).toBe(72);
    app.press(KEYS.right);
    await app.waitForColour('red');
    app.press(KEYS.left, KEYS.left);
    await app.waitForColour('green');
  });

  it('names each bad file and its cause, shows odd names safely, and goes on', async () => {
    const folder = await folderOf({ 'e é\x1b]0;title\x07.PNG': Image.blank(8, 8, RED) });
    writeFileSync(join(folder, 'a.jpg'), '');
    writeFileSync(join(folder, 'b.jpg'), (await stripes(200, 99, 99).toBuffer('jpg')).subarray(0, 2000));
    writeFileSync(join(folder, 'c.jpg'), 'a shopping list');
    writeFileSync(join(folder, 'd.jpg'), await Image.blank(8, 8, GREEN).toBuffer('png'));
    const app = view([folder]);
    for (const message of [
      'a.jpg: the file is empty',
      'b.jpg: the file is truncated',
      'c.jpg: it is text',
      'd.jpg is really PNG',
    ]) {
      await app.waitFor(message);
      app.press(KEYS.right);
    }
    await app.waitForColour('red');
    await app.waitFor('e é\ufffd]0;title\ufffd.PNG');
    expect(app.output).not.toContain('\x1b]0;title');
  });

  it('starts in the captures, says when they are empty, and finds new ones on coming back', async () => {
    const app = view([]);
    await app.waitFor('No captures yet');
    await Image.blank(8, 8, GREEN).save(join(app.home, 'captures/new.png'));
    app.press(KEYS.shiftTab, KEYS.tab);
    await app.waitForColour('green');
  });

  it('opens another place through completion and the list', async () => {
    const root = scratchFolder();
    mkdirSync(join(root, 'Summer trip'));
    await Image.blank(8, 8, BLUE).save(join(root, 'Summer trip/sea.png'));
    const app = view([root]);
    await app.waitFor('There are no pictures in');
    app.press('o', 'nowhere', KEYS.enter);
    await app.waitFor(/nowhere: no such file or\s+folder/);
    app.press('\x17', 'su', KEYS.tab, KEYS.down, KEYS.down, KEYS.enter);
    await app.waitForColour('blue');
  });

  it('runs a slide show on one key, at a pace that is remembered', async () => {
    const app = view([await threeColours()]);
    await app.waitForColour('red');
    app.press(' ');
    await app.waitFor('Slide show, 3 s');
    app.press('[[');
    for (const colour of ['green', 'blue', 'red']) await app.waitForColour(colour);
    app.press(' ');
    await app.waitFor(() => !app.text().includes('Slide show'));
    expect(readFileSync(join(app.home, 'settings.json'), 'utf8')).toMatch(/slideSeconds": 1\b/);
  });

  it('shows transparency on a checkerboard', async () => {
    const app = view([await folderOf({ 'clear.png': Image.blank(30, 30, { ...RED, a: 0 }) })]);
    await app.waitForPicture();
    const blueAt = (x, y) => app.pixel(app.picture().left + x, app.picture().top + y) & 255;
    await app.waitFor(
      () =>
        app.picture() && blueAt(1, 1) > 80 && [blueAt(5, 1), blueAt(1, 5)].every((blue) => blue > blueAt(5, 5) + 30),
    );
  });

  it('plays an animation, and steps through its frames and through pages', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a.gif'), await animation('gif', [RED, GREEN, BLUE], 200));
    magick(['-size', '9x9', 'xc:red', '-size', '20x9', 'xc:blue', join(folder, 'b.tif')]);
    const app = view([folder]);
    for (const colour of ['blue', 'red', 'green']) await app.waitForColour(colour);
    app.press('.');
    const [, frame] = await app.waitFor(/frame (\d) of 3/);
    await app.waitForColour(['red', 'green', 'blue'][frame - 1]);
    app.press(KEYS.right);
    await app.waitFor('page 1 of 2');
    app.press('.');
    await app.waitForColour('blue');
    await app.waitFor(/20x9[\s\S]*page 2 of 2/);
  });

  it('zooms into detail that the fitted picture cannot hold, pans, and frees the memory on moving on', async () => {
    const lines = draw(1200, 600, (x) => (x > 700 ? [0, 255, 0] : x % 2 ? [255, 0, 0] : [0, 0, 255]));
    const app = view([await folderOf({ 'a.png': lines, 'b.png': halves() })]);
    await app.waitForColour('green', 0.9);
    expect(app.colourAt(0.2, 0.5)).toBeUndefined();
    // Actual size, and on until a pixel is a column wide.
    app.press('1+++');
    await app.waitFor(
      () =>
        [20, 21]
          .map((x) => nameOf(app.pixel(x, 20)))
          .sort()
          .join() === 'blue,red',
    );
    app.press('l'.repeat(12));
    await app.waitForColour('green', 0);
    expect(findService(app.pid, 'photo-editor')).toBeDefined();
    app.press(KEYS.right);
    await app.waitFor(() => !findService(app.pid, 'photo-editor') && !app.text().includes('zoom 800%'));
  });

  it('gives an overview in a grid, and opens the chosen picture', async () => {
    const app = view([await threeColours()], { columns: 80, rows: 24 });
    await app.waitForColour('red');
    app.press('g');
    await app.waitFor(/a\.png +b\.png +c\.png/);
    await app.waitFor(() => [0.1, 0.5, 0.9].map((across) => app.colourAt(across, 0.5)).join() === 'red,green,blue');
    app.press(KEYS.right, KEYS.enter);
    await app.waitForColour('green', 0.1);
  });

  it('notices a file that changed after it was seen', async () => {
    const folder = await threeColours();
    const app = view([folder]);
    await app.waitForColour('red');
    app.press(KEYS.right);
    await app.waitForColour('green');
    await Image.blank(9, 9, BLUE).save(join(folder, 'a.png'));
    app.press(KEYS.left);
    await app.waitForColour('blue');
  });
});
