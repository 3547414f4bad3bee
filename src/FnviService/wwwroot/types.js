/**
 * The parts of the API that the page uses; docs/openapi.json has them all.
 *
 * @typedef {number | string} Quantity
 * @typedef {{variable: string, min?: Quantity | null, max?: Quantity | null, count?: number | null}} Axis
 * @typedef {{name?: string, mass?: Quantity, a?: Quantity}} Body
 * @typedef {{bodies?: Body[] | null, name?: string | null, potential?: string | null, hamiltonian?: string | null, map?: Record<string, string> | null,
 *   coordinates?: string[] | null, definitions?: Record<string, string> | null, angles?: string[] | null,
 *   modulo?: Record<string, Quantity> | null, inside?: string | null, units?: Record<string, string> | null, models?: Record<string, string> | null,
 *   parameters?: Record<string, Quantity> | null, rotation?: Quantity | null, [other: string]: unknown}} SystemRequest
 * @typedef {{variable?: string, value?: Quantity | null, direction?: string}} Section
 * @typedef {{system: SystemRequest, start?: Record<string, Quantity>, energy?: Quantity | null, startTime?: Quantity | null, solveFor?: string | null,
 *   indicators?: string[], classifyBy?: string, time?: number | null, periods?: number | null, label?: string | null, axes?: Axis[] | null,
 *   fnvi?: {window?: number[], threshold?: number | string}, grid?: StudyRequest, section?: Section | null,
 *   events?: {name?: string, when?: string}[] | null, pointSet?: string | null, family?: {variable?: string} | null, manifolds?: object | null,
 *   vary?: {variable: string, values?: Quantity[]}, [other: string]: unknown}} StudyRequest
 * @typedef {{id: string, name: string | null, count: number, columns: string[], notes: string[]}} PointSet
 * @typedef {{cell: number, values: (number | string | null)[], start: Record<string, number> | null, parameters: Record<string, number>,
 *   startTime: number | null}} Row
 * @typedef {{total: number, columns: string[], rows: Row[]}} RowPage
 * @typedef {{name: string, description: string, formula: string, coordinates: string[], parameters: Record<string, number>,
 *   rotation: number, classifyBy: string, isHamiltonian: boolean, map: Record<string, string> | null,
 *   modulo: Record<string, string> | null, inside: string | null, definitions: Record<string, string>, angles: string[],
 *   units: Record<string, string | null> | null, bodies: Body[] | null, example: StudyRequest}} BuiltInSystem
 * @typedef {{name: string, url: string}} FileLink
 * @typedef {{id: string, kind: string, label: string | null, state: string, done: boolean, error: string | null,
 *   pointSetName: string | null, createdAt: string, finishedAt: string | null, files: FileLink[], request: StudyRequest,
 *   progress: {completed: number, total: number, secondsLeft: number | null}}} Job
 * @typedef {Omit<Job, 'files' | 'request'>} JobSummary
 * @typedef {{orbits: number, agreement: number | null, falseChaos: number | null, missedChaos: number | null,
 *   chaoticFraction: number | null, chaoticFractionInterval: number[] | null}} Audit
 * @typedef {{warnings: string[], classifyBy?: string, threshold?: number, step?: number, maxEnergyError?: number | null,
 *   counts?: Record<string, number>, chaoticFraction?: number | null, stableFraction?: number | null, audit?: Audit | null,
 *   agreements?: {first: string, second: string, agreement: number | null}[],
 *   class?: string, indicators?: Record<string, {value: number | null, class: string | null}>, escapeTime?: number | null,
 *   undecided?: number | boolean | null, chaoticFractionBounds?: number[] | null, periods?: number | null, lyapunovTime?: number | null,
 *   chaoticFractionInterval?: number[] | null, events?: Record<string, number> | null, event?: string | null, endTime?: number,
 *   basins?: Record<string, number | null> | null, islands?: {share: number, period: number | null, centre: number[] | null}[] | null,
 *   variable?: string, points?: {value: number, jobId: string | null, chaoticFraction: number | null, basins: Record<string, number | null> | null}[],
 *   start?: Record<string, number>, energy?: number | null, period?: number | null, crossings?: number, stabilityIndex?: number,
 *   observed?: Record<string, {min: number | null, max: number | null}> | null,
 *   multipliers?: number[][], manifoldTime?: number | null, manifoldPoints?: number | null,
 *   connections?: {state: Record<string, number>, orbit: number, direction: string | null}[] | null,
 *   equilibria?: {state: Record<string, number>, energy: number | null, stable: boolean}[],
 *   stable?: boolean, units?: Record<string, string> | null, bifurcations?: {kind: string, value: number}[] | null}} Result
 * @typedef {{name: string, names: string[], colours: string[], codes: number[]}} Category
 * @typedef {{colour: string, style: 'dots' | 'line' | 'rings', points: number[][]}} Trace
 * @typedef {{name: string, label: string, logScale: boolean, values: (number | null)[]}} Layer
 * @typedef {{variable: string, unit: string | null, min: number, max: number, centres: number[]}} PreviewAxis
 * @typedef {{axes: PreviewAxis[], classNames: string[], classes: number[], undecided: number[], layers: Layer[], categories: Category[]}} Preview
 */

/**
 * A request in the making. A sweep's has its grid's fields beside its own, so that a change of kind moves nothing.
 * `unread` is what was typed as the whole request, for as long as that makes none.
 * @typedef {{kind: string, request: StudyRequest, unread?: {text: string, why: string}}} Draft
 */

/**
 * A grid on screen: its request as it was given and as the service filled it in, and its result.
 * @typedef {{given: StudyRequest, resolved: StudyRequest, result: Result}} Grid
 */
export {};
