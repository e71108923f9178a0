/** Lists the subcommands and their flags, in tables from which the help text is made. */

interface Flag {
  /** The placeholder for the flag's value in the help, such as `WxH`. A flag without one takes no value. */
  value?: string;
  about: string;
}

const SHARED = {
  size: { value: "WxH", about: "The resolution. By default the first image's, or else 512x512" },
  set: { value: "NAME=VALUE", about: "A parameter: 4, true, 0.5,1,0, a choice's label or #ff8800" },
  input: { value: "NAME=FILE", about: "An image or a file of data, for a binding" },
  define: { value: "NAME[=VALUE]", about: "A define, for #ifdef, #{NAME} and @if" },
  root: { value: "FOLDER", about: "The project's root, in which imports are looked for" },
} satisfies Record<string, Flag>;

const HEADLESS = {
  timeout: { value: "SECONDS", about: "The longest that one shader, or one app, may take. By default 60" },
  adapter: { value: "gpu|software", about: "Insists on one. By default the GPU, if there is one" },
} satisfies Record<string, Flag>;

/** The flags that say how an app is recorded. */
export const RECORDING = {
  until: { value: "EXPRESSION", about: "Records until this JavaScript is truthy. By default, until the app is idle" },
  skip: { value: "N", about: "How many of the app's dispatches to let pass first. By default 0" },
  dispatches: { value: "N", about: "The most dispatches to record. By default 256" },
  bytes: { value: "N", about: "The most bytes of the app's data to record. By default 1073741824" },
  headed: { about: "Shows the app in a window, for a click or a log-in" },
  profile: { value: "FOLDER", about: "Keeps the browser's profile there, and so the log-in" },
} satisfies Record<string, Flag>;

export const COMMANDS = {
  run: {
    operands: "FILE",
    about: "Runs a shader, and writes or compares its textures and buffers",
    flags: {
      output: { value: "[NAME=]FILE", about: "Writes .png, .npy or .bin. With no NAME, the picture" },
      expect: { value: "[NAME=]FILE", about: "Compares with a reference in one of those forms" },
      tolerance: { value: "T", about: "How far a value may be from its reference. By default 0" },
      diff: { value: "FOLDER", about: "For pictures of differences. By default beside the reference" },
      frames: { value: "N", about: "How many frames to run. By default 1" },
      "no-guard": { about: "Lets loops run for as long as they do" },
      ...SHARED,
      ...HEADLESS,
    },
  },
  check: {
    operands: "PATH|APP...",
    about: "Finds races, bad indices and undefined maths in a running app, a capture, files, folders and Markdown",
    flags: {
      json: { about: "Prints [{ file, findings, unchecked }]" },
      frames: { value: "N", about: "How many frames to check. By default 3" },
      allow: { value: "CODE[:LABEL]", about: "Accepts these findings, or only those in dispatches with that label" },
      ...SHARED,
      ...RECORDING,
      ...HEADLESS,
    },
  },
  capture: {
    operands: "APP --output FILE",
    about: "Records the dispatches of an app, which is a URL or an .html file",
    flags: {
      output: { value: "FILE", about: "The capture to write, such as app.texelpad" },
      root: { value: "FOLDER", about: "The folder to serve an .html file from. By default its own" },
      ...RECORDING,
      ...HEADLESS,
    },
  },
  open: {
    operands: "FILE",
    about: "Serves the playground, and reloads it as the shader or what it imports is saved",
    flags: {
      port: { value: "N", about: "On 127.0.0.1. By default any that is free" },
      frames: { value: "N", about: "Runs this many frames, and pauses" },
      "no-browser": { about: "Only prints the URL" },
      ...SHARED,
    },
  },
  export: {
    operands: "FILE --to js|rust --out FOLDER",
    about: "Writes a project that runs the shader with nothing of texelpad",
    flags: {
      to: { value: "js|rust", about: "Plain WebGPU, or Cargo and wgpu" },
      out: { value: "FOLDER", about: "It must be new or empty" },
      frames: { value: "N", about: "Has no effect: a project starts before the first" },
      ...SHARED,
      ...HEADLESS,
    },
  },
} satisfies Record<string, { operands: string; about: string; flags: Record<string, Flag> }>;

export type CommandName = keyof typeof COMMANDS;
export type FlagName = { [Name in CommandName]: keyof (typeof COMMANDS)[Name]["flags"] }[CommandName];

export function flagsOf(command: CommandName): Map<string, Flag> {
  return new Map(Object.entries(COMMANDS[command].flags));
}

export function help(command?: CommandName): string {
  const ending =
    "It exits with 0 for success, 1 if the shader is at fault, and 2 if the call or the machine is.\n" +
    "It needs Chrome, Chromium or Edge. To choose one, set CHROMIUM to its path.";
  if (!command) {
    const rows = Object.entries(COMMANDS).map(([name, { about }]) => [name, about] as const);
    return `Usage: texelpad COMMAND ...\n\n${table(rows)}\n\ntexelpad COMMAND --help lists its flags.\n${ending}`;
  }
  const { operands, about } = COMMANDS[command];
  const rows = [...flagsOf(command)].map(([name, flag]) => [`--${name} ${flag.value ?? ""}`, flag.about] as const);
  return `Usage: texelpad ${command} ${operands} [FLAGS]\n\n${about}.\n\n${table(rows)}\n\n${ending}`;
}

function table(rows: (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([first]) => first.length));
  return rows.map(([first, second]) => `  ${first.padEnd(width)}  ${second}`).join("\n");
}
