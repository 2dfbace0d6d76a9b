// Controls for the options that alb declares, and the roles that they give to columns.

import { make, menu, target } from "./dom.js";
import { state } from "./store.js";

/**
 * @typedef {import("./types.js").Option} Option
 * @typedef {import("./types.js").Options} Options
 */

/** @param {Option} option */
export const takesColumns = (option) => ["column", "columns", "number_by_column"].includes(option.takes);

/**
 * Whether it is a plain field. A second table and the absent have views of their own.
 * @param {Option} option
 */
export const isPlain = (option) => !takesColumns(option) && !["file", "names"].includes(option.takes);

/**
 * An option's value, as its field shows it.
 * @param {any} value
 */
export function fieldText(value) {
  if (Array.isArray(value)) return value.join(", ");
  const isByName = value && typeof value === "object";
  return isByName ? Object.entries(value).map((pair) => pair.join("=")).join(", ") : String(value ?? "");
}

/** @param {string} name */
export const declared = (name) => state.form.find((option) => option.name === name);

/**
 * @param {Option} option
 * @param {any} value
 * @param {(value: any) => void} set
 */
export function control(option, value, set) {
  const { name, label, takes } = option;
  const shared = { "data-option": name, "data-key": `option ${name}`, "aria-label": label };
  const change = (/** @type {Event} */ event) => {
    const { checked, value: text } = target(event);
    const isList = takes === "number_by_name" && text.trim();
    set(takes === "switch" ? checked : isList ? text.split(/[,;]\s*(?=[^,;=]+=)/) : text);
  };
  const placeholder = option.example && `e.g. ${option.example}`;
  let input = make("input", { ...shared, change, value: fieldText(value), placeholder });
  if (takes === "switch") input = make("input", { ...shared, change, type: "checkbox", checked: Boolean(value) });
  if (takes === "choice") {
    input = menu(label, [["", "–"], ...option.choices.map((choice) => [choice])], value ?? "", set);
    input.dataset.option = name;
  }
  return make("label", { title: option.help }, label, input);
}

/**
 * A menu of what a column may be used as.
 * @param {string} name
 * @param {string} use the reader's word for what it is now
 * @param {Option[]} offered
 * @param {(option: Option|undefined) => void} choose
 */
export function roleMenu(name, use, offered, choose) {
  const roles = offered.filter((option) => option.use);
  const choices = [["", "Not used"], ...roles.map((option) => [option.use, option.label])];
  if (use && !roles.some((option) => option.use === use)) choices.push([use]);
  return menu(`Role of column ${name}`, choices, use, (value) => choose(roles.find((option) => option.use === value)));
}

/**
 * @param {Options} options
 * @param {string[]} names by which the options may know the column; the first is the one to write
 * @param {string} use what the column is now
 * @param {Option|undefined} role
 */
export function setRole(options, names, use, role) {
  dropRole(options, names, use);
  if (!role) return;
  for (const other of state.form) {
    const isRival = (other.isTime && role.isTime) || (other.needs && other.needs === role.needs && other.use);
    if (isRival && other !== role) delete options[other.name];
  }
  if (role.name === "predecessor_column") delete options.successor_column;
  if (role.name === "successor_column") delete options.predecessor_column;
  const before = options[role.name];
  if (role.takes === "number_by_column") options[role.name] = { ...before, [names[0]]: role.first_number };
  else if (role.takes === "columns") options[role.name] = [...(Array.isArray(before) ? before : []), names[0]];
  else options[role.name] = names[0];
  if (role.needs) options[role.needs] ||= declared(role.needs)?.example;
}

/**
 * @param {Options} options
 * @param {string[]} names
 * @param {string} use
 */
export function dropRole(options, names, use) {
  for (const option of state.form.filter(takesColumns)) {
    const value = options[option.name];
    if (Array.isArray(value)) options[option.name] = value.filter((name) => !names.includes(name));
    else if (option.takes === "number_by_column") names.forEach((name) => delete value?.[name]);
    else if (names.includes(value) || (use && option.use === use)) {
      if (option.may_be_none) options[option.name] = "none";
      else delete options[option.name];
      if (option.needs) delete options[option.needs];
    }
    const left = options[option.name];
    if (typeof left === "object" && !Object.keys(left).length) delete options[option.name];
  }
}

/**
 * @param {Options} options
 * @param {import("./types.js").Remedy} remedy
 */
export function applyRemedy(options, remedy) {
  for (const [name, value] of Object.entries(remedy.options)) {
    const option = declared(name);
    for (const other of state.form) if (option?.isTime && other.isTime && other !== option) delete options[other.name];
    options[name] = option?.takes === "number_by_column" ? { ...options[name], ...value } : value;
  }
}

/**
 * What the options say that a column is.
 * @param {Options} options
 * @param {string} header
 */
export function useOf(options, header) {
  const names = (/** @type {any} */ value) =>
    typeof value === "object" && !Array.isArray(value) ? Object.keys(value) : [value].flat();
  return state.form.find((option) => takesColumns(option) && names(options[option.name]).includes(header))?.use ?? "";
}
