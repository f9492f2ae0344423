// Kernel regression by its definitions: every pair, in f64, with centred moments.

const isCategory = (column) => typeof column[0] === "string";
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export function sd(values) {
  const mean = total(values) / values.length;
  return Math.sqrt(total(values.map((value) => (value - mean) ** 2)) / values.length);
}

/** The logarithm of each row's kernel at `point`, constants included. */
export function logKernels(x, point, { bandwidth, kernel = "gaussian" }) {
  const logs = new Float64Array(x[0].length);
  x.forEach((column, j) => {
    const h = bandwidth[j];
    const levels = isCategory(column) && new Set(column);
    if (levels && (levels.size === 1 || !levels.has(point[j]))) return;
    for (let i = 0; i < logs.length; i++) {
      const z = levels ? 0 : (column[i] - point[j]) / h;
      if (levels) logs[i] += Math.log(column[i] === point[j] ? 1 - h : h / (levels.size - 1));
      else if (kernel === "gaussian") logs[i] += -(z * z) / 2 - Math.log(h * Math.sqrt(2 * Math.PI));
      else logs[i] += Math.log((0.75 * Math.max(0, 1 - z * z)) / h);
    }
  });
  return logs;
}

/** A row of the smoother matrix. For degree 1, Gram-Schmidt on the offsets under the weights drops singular columns. */
export function smootherRow(x, point, options, leftOut = -1) {
  const logs = logKernels(x, point, options);
  if (leftOut >= 0) logs[leftOut] = Number.NEGATIVE_INFINITY;
  const most = logs.reduce((a, b) => Math.max(a, b));
  const kernels = logs.map((log) => Math.exp(log - most));
  const mass = total(kernels);
  const weights = kernels.map((k) => k / mass);
  if (!options.degree) return weights;
  const inner = (a, b) => total(weights.map((w, i) => w * a[i] * b[i]));
  const ones = weights.map(() => 1);
  const basis = [{ values: ones, atPoint: 1, norm: 1 }];
  x.forEach((column, j) => {
    if (isCategory(column)) return;
    const origin = column[logs.indexOf(most)];
    const offsets = Float64Array.from(column, (value) => value - point[j]);
    let values = Float64Array.from(column, (value) => value - origin);
    let atPoint = point[j] - origin;
    // Twice, since one sweep leaves a nearly dependent column short of orthogonal.
    for (const earlier of [...basis, ...basis]) {
      const share = inner(values, earlier.values) / earlier.norm;
      values = values.map((value, i) => value - share * earlier.values[i]);
      atPoint -= share * earlier.atPoint;
    }
    const norm = inner(values, values);
    if (norm > 1e-10 * inner(offsets, offsets)) basis.push({ values, atPoint, norm });
  });
  return weights.map((w, i) => w * total(basis.map(({ values, atPoint, norm }) => (values[i] * atPoint) / norm)));
}

export const pointsOf = (columns) => Array.from(columns[0], (_, i) => columns.map((column) => column[i]));
export const applied = (row, y) => total(row.map((weight, i) => weight * y[i]));

export function smooth({ x, y }, at, options) {
  return pointsOf(at).map((point) => applied(smootherRow(x, point, options), y));
}

export function density(x, at, options) {
  return pointsOf(at).map((point) => total(logKernels(x, point, options).map(Math.exp)) / x[0].length);
}

export function leaveOneOutError({ x, y }, options) {
  return total(pointsOf(x).map((point, i) => (y[i] - applied(smootherRow(x, point, options, i), y)) ** 2)) / y.length;
}

export function leaveOneOutLikelihood(x, options) {
  const others = (point, row) => total(logKernels(x, point, options).map((log, i) => (i === row ? 0 : Math.exp(log))));
  return total(pointsOf(x).map((point, row) => Math.log(others(point, row) / (x[0].length - 1)))) / x[0].length;
}
