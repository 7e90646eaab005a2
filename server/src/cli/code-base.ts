import type { Commands } from "./commands.js";

export const addCodeBaseCommands: (commands: Commands) => void = () => {};
