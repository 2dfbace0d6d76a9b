/**
 * The shapes that the server sends and takes. The project's are those of alb_ext/formats/scenarios/schema.py.
 *
 * @typedef {Record<string, any>} Options
 * @typedef {{name: string, takes: string, label: string, help: string, example: string, choices: string[],
 *   needs: string, use: string, may_be_none: boolean, first_number: string, number_label: string, group: string,
 *   isTime: boolean}} Option
 * @typedef {{label: string, tasks: string[], operators: number|null, people?: Record<string, string>,
 *   shares?: Record<string, number>, crews?: Record<string, string[]>}} Station
 * @typedef {{rule: string, names: string[]}} Switch
 * @typedef {{name: string, headers: string[], rows: string[][], options: Options, pace: string, cycle_time: string,
 *   count: string, any_order: boolean, off: Switch[], stations: Station[], pins: string[],
 *   tables: Record<string, string[][]>}} Scenario
 * @typedef {{name: string, active: number, scenarios: Scenario[]}} Project
 * @typedef {{id: string, revision: number, project: Project}} Kept
 * @typedef {{label: string, options: Options}} Remedy
 * @typedef {{text: string, sheet: string, row: number|null, column: number|null, option: string, remedies: Remedy[],
 *   switch?: Switch|null, pin?: string}} Fault
 * @typedef {{ids: string[], rows: number[], uses: Record<number, string>, times: number[], unit: string,
 *   models: string[], rules: string[], mostOperators: number, isU: boolean, cautions: Fault[], hasCycleTime: boolean,
 *   reading: string,
 *   people: {name: string, isPresent: boolean}[], bundle: number, carriesBundles: boolean,
 *   laneNames: string[]}} Line
 * @typedef {{name: string, steps: {id: string, start: number, setup: number}[]}} Lane
 * @typedef {{times: Record<string, number>, lanes: Lane[], span: number}} Plan
 * @typedef {{line: Line, stations: Station[], cycle: number, hasPace: boolean, loads: number[], operators: number[],
 *   turns: number[],
 *   margins: number[], modelLoads: number[][], returning: string[], breaches: {text: string, stations: number[]}[],
 *   breachCount: number, broken: number[], measures: string[][], moves: string[][]|null, plans: Plan[],
 *   verdict: {text: string, isProven: boolean}|null}} Assessment
 * @typedef {{name: string, data: string}} SentFile
 * @typedef {SentFile & {options: Options, arcs: SentFile|null, tables: Record<string, SentFile>,
 *   mended: (string|number)[][]}} Upload
 * @typedef {{name: string, names: string[], isTurned: boolean, rows: string[][], numbers: string[], uses: string[],
 *   roles: string[]}} Sheet
 * @typedef {{upload?: Upload, sheet?: Sheet|null, project?: Project, problems: Fault[], notes?: string[],
 *   cautions?: Fault[]}} Reading
 */
export {};
