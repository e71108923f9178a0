// Generates seeded integer programs, and evaluates them by WGSL's rules with no help from texelpad.
// Each generator of an expression or a statement produces its WGSL, and a function that runs it on the CPU.

import { randomFrom, range } from "./reference.js";

export const INVOCATIONS = 8;
/** Variables have so few names to choose from that they often shadow each other. */
const NAMES = ["a", "b", "c", "d", "min"];
/** These limits on each generated function keep the test quick, since a software GPU inlines every call. */
const [MOST_CALLS, MOST_LINES] = [3, 18];
const ARITHMETIC = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": Math.imul,
  "^": (a, b) => a ^ b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
};
const [BREAK, CONTINUE] = [Symbol("break"), Symbol("continue")];

export function program(seed) {
  const random = randomFrom(seed * 7919 + 1);
  const upTo = (most) => Math.floor(random() * (most + 1));
  const pick = (choices) => choices[upTo(choices.length - 1)];
  const lines = [
    "struct Pair { n: u32, v: vec2u }",
    "@group(0) @binding(0) var<storage, read_write> out: array<u32, 8>;",
    "var<private> total: u32;",
  ];
  const [functions, statementLines] = [[], new Set()];
  const total = { name: "total", type: "u32", isMutable: true };
  let [scopes, returnsValue, loops, calls, start, run] = [[], false, 0, 0, 0, undefined];

  const write = (text) => lines.push(text);
  /** Writes a line that starts with a statement, and counts its runs. */
  const counted = (text, make) => {
    const line = write(text);
    statementLines.add(line);
    const act = make(line);
    return (frame) => {
      run.counts.set(line, (run.counts.get(line) ?? 0) + 1);
      return act(frame);
    };
  };
  const step = (frame, line, name, value) =>
    run.steps.push({ line, name, ...(value !== undefined && { value: structuredClone(value) }), depth: frame.depth });
  const cell = (frame, variable) => (variable === total ? run.total : frame.cells.get(variable));
  const visible = () => [...new Map([total, ...scopes.flat()].map((it) => [it.name, it])).values()];
  const freshName = () => pick(NAMES.filter((name) => !scopes.at(-1).some((it) => it.name === name)));
  const bind = (frame, line, variable, value) => {
    frame.cells.set(variable, { value });
    step(frame, line, variable.name, variable.type === "pointer" ? value.holder[value.key] : value);
  };

  /** Picks a `u32` in memory or in a `let`. Its `at` gives the JavaScript object that holds the value, and the key. */
  function place(mustBeMutable, depth, mustHaveAddress = false) {
    const fits = (it) => (it.isMutable || !mustBeMutable) && !(mustHaveAddress && it === total);
    const variable = pick(visible().filter(fits));
    if (!variable) return undefined;
    const { name, type } = variable;
    const own = (frame) => cell(frame, variable);
    if (type === "u32") return { code: name, at: (frame) => ({ holder: own(frame), key: "value" }) };
    if (type === "pointer") return { code: `*${name}`, at: (frame) => own(frame).value };
    if (type === "array") {
      const index = expression(depth - 1);
      return {
        code: `${name}[${index.code} % 3u]`,
        at: (frame) => ({ key: index.value(frame) % 3, holder: own(frame).value }),
      };
    }
    return mustHaveAddress || random() < 0.5
      ? { code: `${name}.n`, at: (frame) => ({ holder: own(frame).value, key: "n" }) }
      : { code: `${name}.v.y`, at: (frame) => ({ holder: own(frame).value.v, key: 1 }) };
  }

  function load(depth) {
    const { code, at } = place(false, depth);
    const value = (frame) => {
      const { holder, key } = at(frame);
      return holder[key];
    };
    return { code: `(${code})`, value };
  }

  function call(callee, depth) {
    if (calls++ >= MOST_CALLS) return undefined;
    const given = callee.parameters.map(({ type }) => {
      if (type === "u32") return expression(depth - 1);
      const target = place(true, depth, true);
      return target && { code: `&${target.code}`, value: target.at };
    });
    if (given.includes(undefined)) return undefined;
    return {
      code: `${callee.name}(${given.map(({ code }) => code).join(", ")})`,
      value: (frame) =>
        callee.run(
          given.map(({ value }) => value(frame)),
          frame.depth + 1,
        ),
    };
  }

  /** Generates a `u32` expression that is never constant, since overflow in a constant is a compile error. */
  function expression(depth = 2) {
    const callee = depth > 0 && random() < 0.2 && pick(functions.filter((it) => it.returnsValue));
    const called = callee && call(callee, depth);
    if (called) return called;
    if (depth <= 0 || random() < 0.3) return load(depth);
    const [operator, left, number] = [pick(Object.keys(ARITHMETIC)), expression(depth - 1), 1 + upTo(99)];
    const right = random() < 0.5 ? { code: `${number}u`, value: () => number } : expression(depth - 1);
    return {
      code: `(${left.code} ${operator} ${right.code})`,
      value: (frame) => ARITHMETIC[operator](left.value(frame), right.value(frame)) >>> 0,
    };
  }

  function condition() {
    const test = () => {
      const [{ code, value }, divisor] = [expression(1), 2 + upTo(1)];
      return { code: `${code} % ${divisor}u == 0u`, value: (frame) => value(frame) % divisor === 0 };
    };
    const [left, right, operator] = [test(), test(), pick(["", "", "&&", "||"])];
    if (!operator) return left;
    const value = (frame) =>
      operator === "&&" ? left.value(frame) && right.value(frame) : left.value(frame) || right.value(frame);
    return { code: `${left.code} ${operator} ${right.code}`, value };
  }

  function declaration(repeats) {
    const [name, first, second] = [freshName(), expression(), expression(1)];
    if (!name) return assignment();
    const target = place(true, 1, true);
    const [text, type, value] = pick([
      [`let ${name} = ${first.code}`, "u32", first.value],
      [`var ${name} = ${first.code}`, "u32", first.value],
      // In a loop, Chromium 156 on SwiftShader does not zero a bare `var` again, with or without texelpad.
      [`var ${name}: u32${repeats ? " = 0" : ""}`, "u32", () => 0],
      [
        `var ${name} = array(${first.code}, 1, ${second.code})`,
        "array",
        (it) => [first.value(it), 1, second.value(it)],
      ],
      [
        `var ${name} = Pair(${first.code}, vec2(2, ${second.code}))`,
        "Pair",
        (it) => ({ n: first.value(it), v: [2, second.value(it)] }),
      ],
      ...(target ? [[`let ${name} = &${target.code}`, "pointer", target.at]] : []),
    ]);
    const variable = { name, type, isMutable: text.startsWith("var") || type === "pointer" };
    scopes.at(-1).push(variable);
    return counted(`${text};`, (line) => (frame) => bind(frame, line, variable, value(frame)));
  }

  function assignment(target = place(true, 2)) {
    const [operator, right] = [pick(["=", "=", "+=", "*=", "^=", "++", "--"]), expression()];
    const hasRight = operator.endsWith("=");
    const code = !hasRight && target.code.startsWith("*") ? `(${target.code})` : target.code;
    return counted(`${code} ${operator}${hasRight ? ` ${right.code}` : ""};`, (line) => (frame) => {
      const { holder, key } = target.at(frame);
      const [before, given] = [holder[key], hasRight ? right.value(frame) : 1];
      holder[key] = operator === "=" ? given : ARITHMETIC[operator[0]](before, given) >>> 0;
      step(frame, line, code, holder[key]);
    });
  }

  function returning() {
    const result = returnsValue ? expression() : undefined;
    return counted(`return ${result?.code ?? ""};`, (line) => (frame) => {
      const value = result?.value(frame);
      step(frame, line, "return", value);
      return { value };
    });
  }

  /** Generates a block. The function that runs it returns BREAK, CONTINUE or `{ value }` if it is left early. */
  function block(depth, { declared = [], last = () => [], mayLeave = true } = {}) {
    scopes.push(declared);
    const statements = [...range(1 + upTo(depth > 0 ? 3 : 1)).map(() => statement(depth, mayLeave)), ...last()];
    scopes.pop();
    return (frame) => {
      for (const act of statements) {
        const exit = act(frame);
        if (exit) return exit;
      }
    };
  }

  function closed(act) {
    write("}");
    return act;
  }

  function branches(depth) {
    const test = condition();
    const jump = (text, exit) => () => [counted(`${text};`, () => () => exit)];
    const exits = [() => [], () => [returning()], ...(loops ? [jump("break", BREAK), jump("continue", CONTINUE)] : [])];
    return counted(`if ${test.code} {`, () => {
      const clauses = [[test.value, block(depth - 1, { last: pick(exits) })]];
      for (const next of range(upTo(2)).map((index) => (index === 0 && random() < 0.5 ? condition() : undefined))) {
        write(next ? `} else if ${next.code} {` : "} else {");
        clauses.push([next?.value ?? (() => true), block(depth - 1)]);
        if (!next) break;
      }
      return closed((frame) => clauses.find(([holds]) => holds(frame))?.[1](frame));
    });
  }

  function switching(depth) {
    const selector = expression(1);
    return counted(`switch ${selector.code} % 4u {`, () => {
      const [one, two, others] = ["case 0u", "case 1, 2", "default"].map((label) => {
        write(`${label} {`);
        return closed(block(depth - 1));
      });
      return closed((frame) => {
        const exit = [one, two, two, others][selector.value(frame) % 4](frame);
        return exit === BREAK ? undefined : exit;
      });
    });
  }

  function loopBody(depth) {
    loops++;
    const body = block(depth - 1, { last: () => (random() < 0.4 ? [branches(1)] : []) });
    loops--;
    return body;
  }

  function forLoop(depth) {
    const [counter, turns] = [{ name: pick(NAMES), type: "u32" }, upTo(3)];
    const { name } = counter;
    return counted(`for (var ${name} = 0u; ${name} < ${turns}u; ${name}++) {`, (line) => {
      scopes.push([counter]);
      const body = loopBody(depth);
      scopes.pop();
      return closed((frame) => {
        for (bind(frame, line, counter, 0); cell(frame, counter).value < turns; ) {
          const exit = body(frame);
          if (exit && exit !== CONTINUE) return exit === BREAK ? undefined : exit;
          step(frame, line, name, ++cell(frame, counter).value);
        }
      });
    });
  }

  /** Generates a `while`, or a `loop` with `continuing`, whose counter no other statement shadows or changes. */
  function countdown(depth) {
    const [counter, turns, isWhile] = [{ name: `left${lines.length}`, type: "u32" }, expression(1), random() < 0.4];
    const { name } = counter;
    const begin = counted(
      `var ${name} = 1u + ${turns.code} % 3u;`,
      (line) => (frame) => bind(frame, line, counter, 1 + (turns.value(frame) % 3)),
    );
    const decrement = () =>
      counted(`${name}--;`, (line) => (frame) => void step(frame, line, name, --cell(frame, counter).value));
    const repeat = counted(isWhile ? `while ${name} > 0u {` : "loop {", () => {
      const first = isWhile ? decrement() : () => {};
      // The body is a block of its own, so that `continuing` sees no declaration that a `continue` may skip.
      const body = counted("{", () => closed(loopBody(depth)));
      const isDone = (frame) => (cell(frame, counter).value === 0 ? BREAK : undefined);
      const last = () => [decrement(), counted(`break if ${name} == 0u;`, () => isDone)];
      const next = isWhile ? isDone : counted("continuing {", () => closed(block(0, { last, mayLeave: false })));
      return closed((frame) => {
        for (;;) {
          first(frame);
          const exit = body(frame);
          if (exit && exit !== CONTINUE) return exit === BREAK ? undefined : exit;
          if (next(frame)) return undefined;
        }
      });
    });
    return (frame) => begin(frame) ?? repeat(frame);
  }

  function callStatement() {
    const called = functions.length > 0 && call(pick(functions), 2);
    return called ? counted(`${called.code};`, () => (frame) => void called.value(frame)) : assignment();
  }

  function statement(depth, mayLeave) {
    const declare = () => declaration(loops > 0 || !mayLeave);
    const simple = [declare, declare, () => assignment(), () => assignment(), callStatement];
    return pick(
      depth > 0 && mayLeave && lines.length - start < MOST_LINES
        ? [...simple, branches, branches, switching, forLoop, countdown]
        : simple,
    )(depth);
  }

  const define = (head, parameters, depth, last) => {
    const line = write(head);
    [calls, start] = [0, line];
    const body = closed(block(depth, { declared: [...parameters], last }));
    return (values, depth) => {
      const frame = { depth, cells: new Map() };
      for (const [index, parameter] of parameters.entries()) bind(frame, line, parameter, values[index]);
      return body(frame)?.value;
    };
  };
  for (const index of range(1 + upTo(2))) {
    const parameters = [
      { name: "a", type: "u32" },
      { name: "b", type: "pointer", isMutable: true },
    ].slice(0, 1 + upTo(1));
    const listed = parameters.map(({ name, type }) => `${name}: ${type === "u32" ? type : "ptr<function, u32>"}`);
    returnsValue = random() < 0.7;
    const head = `fn f${index}(${listed.join(", ")}) ${returnsValue ? "-> u32 " : ""}{`;
    const own = define(head, parameters, 1 + Number(index === 0), () => (returnsValue ? [returning()] : []));
    functions.push({ name: `f${index}`, parameters, returnsValue, run: own });
  }
  returnsValue = false;
  write("// @dispatch(2)");
  const head =
    "@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) lane: u32, @builtin(global_invocation_id) id: vec3u) {";
  const line = write(head);
  [calls, start] = [0, line];
  const own = { name: "own", type: "u32", isMutable: true };
  const first = counted(
    "var own = id.x * 2654435761u + lane;",
    (at) => (frame) => bind(frame, at, own, (Math.imul(run.x, 2654435761) + (run.x % 4)) >>> 0),
  );
  const stored = { code: "out[id.x]", at: () => ({ holder: run.out, key: run.x }) };
  const main = closed(
    block(3, { declared: [own], last: () => [statement(3, true), assignment(stored), assignment(stored)] }),
  );

  const [counts, out] = [new Map(), range(INVOCATIONS).fill(0)];
  const traces = range(INVOCATIONS).map((x) => {
    run = { x, out, counts, steps: [], total: { value: 0 } };
    const frame = { depth: 0, cells: new Map() };
    step(frame, line, "lane", x % 4);
    step(frame, line, "id", [x, 0, 0]);
    first(frame) ?? main(frame);
    return run.steps;
  });
  const profile = [...statementLines].sort((a, b) => a - b).map((line) => ({ line, count: counts.get(line) ?? 0 }));
  return { source: lines.join("\n"), traces, profile, out };
}
