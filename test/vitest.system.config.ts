import { defineConfig } from "vitest/config";
import { OPTIONS } from "../vitest.config.js";

export default defineConfig({ test: { ...OPTIONS, include: ["test/**/*.system.ts"] } });
