// A classification tree as plain data, which `JSON.stringify` saves and `checkTree` reads back.
import { checkInteger, checkObject } from "../../../support/checks.ts";
import { invalidInput, show } from "../../../support/errors.ts";

export const TREE_VERSION = 1;

export interface TreeNode {
  /** The commonest class among the training rows that came this way. */
  label: number;
  /** How many of those rows each class had. A leaf has them if they were of several classes. */
  counts?: number[];
  /** Rows with `feature` above `threshold` go to the node `right`; the others, and NaN, to `left`. Leaves have none. */
  split?: { feature: number; threshold: number; left: number; right: number };
}

export interface Tree {
  version: typeof TREE_VERSION;
  /** How many feature columns it reads. */
  features: number;
  /** Labels run from 0 to `classes` − 1. */
  classes: number;
  /** The root is first, and children come after their parent. */
  nodes: TreeNode[];
}

export type Columns = readonly ArrayLike<number>[];

/** Where one row ends up. With `depth`, in the same tree cut off at that depth. */
export function leafOf({ nodes }: Tree, columns: Columns, row: number, depth = nodes.length): TreeNode {
  let node = nodes[0];
  for (let level = 0; node.split && level < depth; level++) {
    const { feature, threshold, left, right } = node.split;
    node = nodes[columns[feature][row] > threshold ? right : left];
  }
  return node;
}

/** The class of every row. */
export function predictTree(tree: Tree, columns: Columns): Uint32Array {
  return Uint32Array.from({ length: columns[0].length }, (_, row) => leafOf(tree, columns, row).label);
}

function checkCounts(name: string, counts: unknown, classes: number): void {
  const isCount = (count: number): boolean => Number.isInteger(count) && count >= 0;
  if (Array.isArray(counts) && counts.length === classes && counts.every(isCount) && counts.some(Boolean)) return;
  throw invalidInput(`${name} is ${show(counts)}; train it again.`);
}

/** Takes a parsed tree on trust only once every path through it is known to end at a class. */
export function checkTree(name: string, value: unknown): Tree {
  const tree = checkObject(name, value as Tree, "{ version, features, classes, nodes }");
  if (tree.version !== TREE_VERSION) {
    throw invalidInput(`${name}.version is ${show(tree.version)}, not ${TREE_VERSION}; train it again.`);
  }
  checkInteger(`${name}.features`, tree.features, 1);
  checkInteger(`${name}.classes`, tree.classes, 1);
  if (!Array.isArray(tree.nodes) || tree.nodes.length === 0) {
    throw invalidInput(`${name}.nodes is ${show(tree.nodes)}; train it again.`);
  }
  for (const [index, node] of tree.nodes.entries()) {
    const at = `${name}.nodes[${index}]`;
    checkInteger(`${at}.label`, node?.label, 0, tree.classes - 1);
    if (node.counts !== undefined) checkCounts(`${at}.counts`, node.counts, tree.classes);
    if (!node.split) continue;
    const { feature, threshold, left, right } = node.split;
    checkInteger(`${at}.split.feature`, feature, 0, tree.features - 1);
    checkInteger(`${at}.split.left`, left, index + 1, tree.nodes.length - 1);
    checkInteger(`${at}.split.right`, right, index + 1, tree.nodes.length - 1);
    if (!Number.isFinite(threshold)) throw invalidInput(`${at}.split.threshold is ${show(threshold)}; train it again.`);
  }
  return tree;
}
