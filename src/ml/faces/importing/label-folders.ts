import { spellingsOf } from '../spellings.js';

const SPLIT =
  /^(train(ing)?|(public|private)?[ _-]?test(ing)?|val(id|idation)?|dev|eval)([ _-]?(set|data|class|images))?$/i;
const PICTURES = /^images?$/i;

/**
 * Given the folders that lead to each file of a tree, returns a function that picks the label from among them. That is
 * the first, unless the tree has splits such as `train` and `test`, or holds its expressions deeper down.
 */
export function labelFolderPicker(routes: readonly string[][]): (route: string[]) => string | undefined {
  const splitNames = new Set(routes.flatMap((route) => route.filter((name) => SPLIT.test(name))));
  // A lone folder of pictures called `test` is a label like any other.
  const hasSplits = splitNames.size > 1 || routes.some((route) => route.slice(0, -1).some((name) => SPLIT.test(name)));
  const isStructure = (name: string): boolean => hasSplits && (SPLIT.test(name) || PICTURES.test(name));
  const parentOf = (route: string[], depth: number): string => route.slice(0, depth).join('/');
  const parentsOfExpressions = new Set(
    routes.flatMap((route) => route.flatMap((name, depth) => (spellingsOf(name) ? parentOf(route, depth) : []))),
  );

  const hasOneTop = new Set(routes.flatMap((route) => route.slice(0, 1))).size === 1;

  return (route) => {
    const splitDepth = route.findIndex(isStructure);
    return (
      route.find((name, depth) => !isStructure(name) && parentsOfExpressions.has(parentOf(route, depth))) ??
      route.slice(splitDepth + 1).find((name) => !isStructure(name)) ??
      // As in `wink/train/`. A single folder above the splits is the data set's own.
      (splitDepth > 0 && !hasOneTop ? route[0] : undefined)
    );
  };
}
