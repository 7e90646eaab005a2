import type { Commands } from "./commands.js";

export const addAnalysisCommands: (commands: Commands) => void = () => {};
