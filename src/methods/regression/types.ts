// The public types of the regression calls.
import type { Run, SharedOptions } from "../../engine/types.ts";

/** One predictor: numbers, or strings, which make it an unordered category. */
export type PredictorColumn = ArrayLike<number> | ArrayLike<string>;

/** Predictors and a response, all equally long. */
export interface RegressionData {
  x: readonly PredictorColumn[];
  y: ArrayLike<number>;
}

/** The predictors of y = Uβ + m(T) + ε: `linear` is U, and `smooth` is T. */
export interface PartiallyLinearColumns {
  linear: readonly PredictorColumn[];
  smooth: readonly PredictorColumn[];
}

/** Options of `kernelDensity`. */
export interface DensityOptions extends SharedOptions {
  /**
   * One number, one for each column, a rule (default `"scott"`), or `"cv"` for leave-one-out cross-validation. It is
   * the Gaussian's standard deviation, the Epanechnikov window's half-width, or a category's λ.
   */
  bandwidth?: number | ArrayLike<number> | "scott" | "silverman" | "cv";
  /** Default `"gaussian"`. */
  kernel?: "gaussian" | "epanechnikov";
  /** Sum over every row for every point, in place of the bounded shortcuts. Default false. */
  exact?: boolean;
  /** A name for each column, used in messages and `terms`, and kept in a saved model. Linear columns come first. */
  names?: readonly string[];
}

/** Options of `kernelRegression`, `partiallyLinear` and `smootherMatrix`. */
export interface KernelOptions extends DensityOptions {
  /** 0 for Nadaraya-Watson (the default), 1 for local linear. */
  degree?: 0 | 1;
}

/** Options of `linearRegression`. */
export interface LinearOptions extends SharedOptions, Pick<DensityOptions, "names"> {
  /** Default `"qr"`. */
  method?: "qr" | "gradient-descent";
  /** The step of gradient descent on standardised columns. Default 1/p for p columns, which always converges. */
  learningRate?: number;
  /** Gradient descent stops when the gradient's length is this many standard deviations of y. Default 1e-10. */
  tolerance?: number;
  /** The most steps of gradient descent. Default 100,000. */
  maxIterations?: number;
}

/** Options of a regression's `predict`. The engine, precision and tiles default to those of the fit. */
export interface PredictOptions extends SharedOptions {
  /** Also give the standard error of each fitted mean. It assumes noise of one variance, and leaves out bias. */
  standardErrors?: boolean;
}

/** A value for each point asked for. Where there is no estimate it is NaN, and `run.notes` says why. */
export interface Prediction {
  values: Float64Array;
  standardErrors?: Float64Array;
  /** The trace of the smoother matrix, from a kernel regression at its training rows. */
  effectiveParameters?: number;
  run: Run;
}

/** What the search for a bandwidth found. */
export interface CrossValidation {
  /** The least leave-one-out score: the mean squared error, or minus the mean log-likelihood of a density. */
  score: number;
  /** For each column, the score against its bandwidth, with the others at their best. Infinite where none exists. */
  curves: { bandwidths: Float64Array; scores: Float64Array }[];
}

interface Model {
  /** The name of each column. */
  readonly names: readonly string[];
  /** The names of the columns that are categories. */
  readonly categories: readonly string[];
  /** How the model was fitted. */
  readonly run: Run;
  /** The model as versioned JSON, for `loadModel`. All but a linear model hold their training rows. */
  save(): string;
}

interface Smoothed {
  /** One for each column under the kernel. */
  readonly bandwidth: Float64Array;
  /** Present when the bandwidth was `"cv"`. */
  readonly crossValidation?: CrossValidation;
}

interface Slopes {
  /** The name of each coefficient. A category has a term `name=level` for each level but its first. */
  readonly terms: readonly string[];
  /** Without the intercept. */
  readonly coefficients: Float64Array;
  readonly standardErrors: Float64Array;
  /** The estimated standard deviation of the noise. */
  readonly residualSd: number;
}

/** How closely a kernel regression follows its training rows. */
export interface SmootherSummary {
  /** The trace of the smoother matrix S. */
  effectiveParameters: number;
  /** √(RSS / (n − 2 tr S + tr SᵀS)). */
  residualSd: number;
  rSquared: number;
  run: Run;
}

/** A fitted `kernelRegression`. */
export interface KernelModel extends Model, Smoothed {
  readonly type: "kernel";
  /** The fitted mean at each point, or at the training rows when given none. */
  predict(x?: readonly PredictorColumn[], options?: PredictOptions): Promise<Prediction>;
  /** R² on these rows, about their own mean. NaN for a constant y. */
  score(data: RegressionData, options?: SharedOptions): Promise<number>;
  summary(options?: SharedOptions): Promise<SmootherSummary>;
}

/** A fitted `kernelDensity`. */
export interface DensityModel extends Model, Smoothed {
  readonly type: "density";
  /** The density at each point, or at the training rows when given none. */
  predict(x?: readonly PredictorColumn[], options?: SharedOptions): Promise<Prediction>;
}

/** A fitted `linearRegression`. */
export interface LinearModel extends Model, Slopes, Pick<KernelModel, "predict" | "score"> {
  readonly type: "linear";
  readonly intercept: number;
  /** Steps of gradient descent; 0 for QR. */
  readonly iterations: number;
  /** False when gradient descent ran out of steps. */
  readonly converged: boolean;
}

/** A fitted `partiallyLinear`. */
export interface PartiallyLinearModel extends Model, Smoothed, Slopes {
  readonly type: "partially-linear";
  /** The names of the columns under the kernel, which end `names`. */
  readonly smoothNames: readonly string[];
  /** The trace of the smoother matrix, without the linear terms. */
  readonly effectiveParameters: number;
  /** For each term, the share of its spread that smoothing leaves. Near 0, its coefficient is not identified. */
  readonly identification: Float64Array;
  /** The fitted mean at each point, or at the training rows when given none. */
  predict(columns?: PartiallyLinearColumns, options?: PredictOptions): Promise<Prediction>;
  /** R² on these rows, about their own mean. NaN for a constant y. */
  score(data: PartiallyLinearColumns & { y: ArrayLike<number> }, options?: SharedOptions): Promise<number>;
}

/** The matrix S whose product with y gives the fitted values. */
export interface SmootherMatrix {
  shape: [rows: number, columns: number];
  /** Row after row. */
  values: Float64Array;
  bandwidth: Float64Array;
  run: Run;
}
