import { COMMAND } from "../../server/src/hosts/lsp/status-protocol.js";

/** The extension's commands. One that has the id of a server command replaces that command in the editor. */
export const ID = {
  restart: "clindex.restart",
  rebuildIndex: COMMAND.rebuildIndex,
  pickDatabase: "clindex.pickDatabase",
  pickConfiguration: COMMAND.pickConfiguration,
  switchSourceHeader: "clindex.switchSourceHeader",
  doctor: COMMAND.doctor,
  addNote: COMMAND.addNote,
  listNotes: COMMAND.listNotes,
  configure: COMMAND.configure,
  showLog: "clindex.showLog",
  showMenu: "clindex.showMenu",
  installLibclang: "clindex.installLibclang",
  openSettings: "clindex.openSettings",
} as const;

export const MANAGE_TRUST = "workbench.trust.manage";
