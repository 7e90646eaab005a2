import type { Commands } from "./commands.js";

export const addUnitCommands: (commands: Commands) => void = () => {};
