// Calls to the server.

export class Refusal extends Error {
  /** @param {import("./types.js").Problem[]} problems */
  constructor(problems) {
    super(problems.map((problem) => problem.text).join(" "));
    this.problems = problems;
  }
}

/**
 * @param {string} route
 * @param {unknown} body
 * @param {AbortSignal} [signal]
 */
export async function post(route, body = {}, signal = undefined) {
  const options = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal,
  };
  const response = await fetch(route, options).catch((error) => {
    throw signal?.aborted ? error : new Error("alb has stopped. Run alb edit again: your work until then is kept.");
  });
  if (response.status === 400) throw new Refusal((await response.json()).problems);
  if (!response.ok) throw new Error((await response.text()).slice(0, 300));
  return response;
}

/**
 * @param {string} route
 * @param {unknown} body
 * @param {AbortSignal} [signal]
 */
export const ask = async (route, body = {}, signal = undefined) => (await post(route, body, signal)).json();

/**
 * An answer with a JSON value on each line.
 * @param {string} route
 * @param {unknown} body
 */
export async function* follow(route, body) {
  const reader = (await post(route, body)).body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part; reader && !(part = await reader.read()).done;) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}
