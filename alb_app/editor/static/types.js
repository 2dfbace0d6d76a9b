/**
 * The shapes that the server sends and takes. The project's are those of alb_ext/formats/scenarios/schema.py.
 *
 * @typedef {"id"|"description"|"time"|"predecessors"|"today"|"allowed"|"together"|"apart"|"spread"} Field
 * @typedef {Record<Field, string> & {values: string[]}} Task
 * @typedef {{name: string, kind: string, number: string}} Column
 * @typedef {{label: string, tasks: string[], operators: number|null}} Station
 * @typedef {{name: string, tasks: Task[], columns: Column[], settings: Record<string, string|boolean>,
 *   off: Record<string, string>, stations: Station[], pins: string[]}} Scenario
 * @typedef {{name: string, active: number, scenarios: Scenario[]}} Project
 * @typedef {{place: string, text: string}} Problem
 * @typedef {Problem & {key: string, words: string, pin: string}} ClashPart
 * @typedef {{ids: string[], times: number[], arcs: number[][], order: number[], kinds: string[], models: string[],
 *   mostOperators: number, isU: boolean}} Line
 * @typedef {{line: Line, stations: Station[], cycle: number, hasPace: boolean, loads: number[], operators: number[],
 *   modelLoads: number[][], returning: string[], breaches: {text: string}[], breachCount: number, broken: number[],
 *   measures: string[][], verdict: {text: string, isProven: boolean}|null}} Assessment
 * @typedef {{name: string, data: string, options: Record<string, any>, cycle_time?: string}} Upload
 * @typedef {{name: string, names: string[], rows: string[][], numbers: string[], uses: string[], roles: string[],
 *   isWhole: boolean}} Sheet
 * @typedef {{upload?: Upload, sheet?: Sheet|null, project?: Project, problems: Problem[], notes?: string[],
 *   cautions?: string[]}} Reading
 */
export {};
